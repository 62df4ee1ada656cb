//! The terrain of tiles: by the layer that they are in, or by a property.

use std::collections::BTreeMap;

use lockstride::limits;

use super::tiles::{Block, ID, MAX_TILES};
use super::{MapReader, is_among};
use crate::Problem;
use crate::number::Xy;

impl MapReader<'_> {
    /// An outline in metres for each run of tiles that have one terrain, from the lowest layer up. A tile's property
    /// counts before its layer.
    pub(super) fn terrain(&mut self) -> Result<Vec<(String, Vec<Xy>)>, Problem> {
        let known = self.layers_of("layer").flat_map(|layer| layer.names.iter().copied()).collect();
        let by_layer = || self.table.terrain.iter().flatten();
        by_layer().try_for_each(|(_, layers)| {
            self.check_names("terrain", "tile layer", Some(layers), &known)
        })?;
        let by_tile = match &self.table.terrain_property {
            Some(name) => (self.companions.tiles_with(
                self.map,
                (name, |it| it.value().trim().to_owned()),
                &mut self.warnings,
            )?)
            .map_err(self.entry.blame("terrain_property"))?,
            None => BTreeMap::new(),
        };
        let (mut all, mut count, is_infinite) = (Vec::new(), 0, self.is_infinite());
        for layer in self.layers_of("layer") {
            let named = |name| by_layer().find(|(_, layers)| is_among(layers.all(), &[name]));
            let own = layer.names.iter().rev().find_map(|&name| named(name)).map(|it| it.0);
            if own.is_none() && by_tile.is_empty() {
                continue;
            }
            let terrain_of = |gid: u32| {
                by_tile
                    .get(&(gid & ID))
                    .filter(|it| !it.is_empty())
                    .or(own)
                    .filter(|_| gid & ID != 0)
            };
            let first = all.len();
            let too_many = || layer.element.problem("the layers have too many tiles of terrain");
            for block in Block::all_of(layer.element, is_infinite)? {
                count += block.count();
                if count > MAX_TILES {
                    return Err(too_many());
                }
                for (terrain, from, to) in block.runs(terrain_of)? {
                    let cells = self.layout.cells(from, to, layer.offset);
                    all.extend(cells.iter().map(|it| (terrain.clone(), self.in_metres(it))));
                    if 4 * all.len() > limits::MAP_VERTICES as usize {
                        return Err(too_many());
                    }
                }
            }
            // The kernel merges neighbours in the list that have one terrain.
            all[first..].sort_by(|one, other| one.0.cmp(&other.0));
        }
        Ok(all)
    }
}
