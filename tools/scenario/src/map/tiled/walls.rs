//! The tiles that block, and the border of the map.

use std::collections::btree_map::{BTreeMap, Entry};

use lockstride::limits;

use super::element::Element;
use super::layout::add;
use super::objects::Shape;
use super::tiles::{Block, ID, MAX_TILES};
use super::{MapReader, is_among};
use crate::Problem;
use crate::number::{Number, Xy};
use crate::schema::{Words, corners};

/// The least and the greatest of some points on each axis.
fn widen<T: Copy + Ord>(bounds: &mut Option<[[T; 2]; 2]>, [from, to]: [[T; 2]; 2]) {
    let [min, max] = bounds.unwrap_or([from, to]);
    *bounds = Some([
        [0, 1].map(|axis| min[axis].min(from[axis])),
        [0, 1].map(|axis| max[axis].max(to[axis])),
    ]);
}

impl MapReader<'_> {
    /// Whether every tile that has collision shapes blocks, since the scenario picks none.
    pub(super) fn takes_all_shapes(&self) -> bool {
        self.table.shapes == Some(true)
            && self.table.layer.is_none()
            && self.table.property.is_none()
    }

    /// Makes walls of the tiles that block, and returns the map's outline and the walls of its border.
    pub(super) fn tiles(&mut self) -> Result<Vec<Vec<Xy>>, Problem> {
        let known = self.layers_of("layer").flat_map(|layer| layer.names.iter().copied()).collect();
        self.check_names("layer", "tile layer", self.table.layer.as_ref(), &known)?;
        let solid = match &self.table.property {
            Some(name) => (self.companions.tiles_with(
                self.map,
                (name, Element::is_true),
                &mut self.warnings,
            )?)
            .map_err(self.entry.blame("property"))?,
            None => BTreeMap::new(),
        };
        let (is_infinite, by_shapes) = (self.is_infinite(), self.table.shapes == Some(true));
        if by_shapes {
            self.companions.fetch_tilesets(self.map)?;
        }
        let wanted = self.table.layer.as_ref().map_or(&[][..], Words::all);
        let layers = self.layers_of("layer").map(|layer| {
            (layer.element, layer.offset, is_among(wanted, &layer.names) || self.takes_all_shapes())
        });
        let (mut count, mut in_pixels, mut in_cells, mut shapes) = (0, None, None, BTreeMap::new());
        for (element, offset, is_wall) in Vec::from_iter(layers) {
            if !is_wall && !solid.values().any(|&it| it) && !is_infinite {
                continue;
            }
            let blocks =
                |gid: u32| gid & ID != 0 && (is_wall || solid.get(&(gid & ID)) == Some(&true));
            for block in Block::all_of(element, is_infinite)? {
                count += block.count();
                if count > MAX_TILES {
                    return Err(element
                        .problem(format_args!("the layers have more than {MAX_TILES} tiles")));
                }
                let kind = |gid: u32| {
                    (gid & ID != 0).then(|| blocks(gid).then_some(if by_shapes { gid } else { 0 }))
                };
                for (kind, first, last) in block.runs(kind)? {
                    widen(&mut in_cells, [first, last]);
                    if !self.layout.is_staggered() {
                        let run = &self.layout.cells(first, last, offset)[0];
                        widen(&mut in_pixels, [run[0], run[2]]);
                    }
                    let walls = match kind {
                        None => continue,
                        Some(0) => self.layout.cells(first, last, offset),
                        Some(gid) => {
                            let own = match shapes.entry(gid) {
                                Entry::Occupied(known) => known.into_mut(),
                                Entry::Vacant(new) => new.insert(self.shapes_of(gid, element)?),
                            };
                            for column in first[0]..=last[0] {
                                let corner =
                                    add(self.layout.screen_of_cell([column, first[1]]), offset);
                                let moved =
                                    own.iter().map(|it| it.clone().map(|point| add(point, corner)));
                                self.add_shapes(moved.collect(), element)?;
                            }
                            continue;
                        }
                    };
                    self.add_walls(walls, element)?;
                }
            }
        }
        self.border(in_pixels.filter(|_| is_infinite), in_cells.filter(|_| is_infinite))
    }

    /// The collision shapes of a tile in `layer`.
    fn shapes_of(&mut self, gid: u32, layer: &Element) -> Result<Vec<Shape>, Problem> {
        let tile = self.companions.tile("", self.map, gid)?.filter(|tile| tile.has_shapes());
        if tile.is_none() && !self.takes_all_shapes() {
            let cause =
                format!("the tile {} has no collision shape, so it blocks nothing", gid & ID);
            self.warnings.push(layer.problem(cause));
        }
        tile.map_or(Ok(Vec::new()), |tile| tile.shapes_in_cell(self.layout))
    }

    /// An infinite map is as large as the box round its tiles, which is given.
    fn border(
        &self,
        in_pixels: Option<[Xy; 2]>,
        in_cells: Option<[[i64; 2]; 2]>,
    ) -> Result<Vec<Vec<Xy>>, Problem> {
        let size = || -> Result<Xy, Problem> {
            Ok([self.map.required("width")?, self.map.required("height")?])
        };
        if self.layout.is_orthogonal() || in_pixels.is_some() {
            let whole = || {
                Ok([
                    Xy::default(),
                    size().map(|it| [0, 1].map(|axis| it[axis] * self.layout.tile[axis]))?,
                ])
            };
            return in_pixels.map_or_else(whole, Ok).map(|[min, max]| vec![corners(min, max)]);
        }
        let whole = || Ok::<_, Problem>([[0; 2], size()?.map(|side| Number::floor(side) - 1)]);
        let [first, last] = in_cells.map_or_else(whole, Ok)?;
        let most = i64::from(limits::MAP_VERTICES / 32);
        if (0..2).any(|axis| !(0..most).contains(&(last[axis] - first[axis]))) {
            return Err(self
                .map
                .problem(format_args!("the map must be from 1 to {most} tiles wide and high")));
        }
        let (outline, walls) = self.layout.border(first, last);
        Ok([vec![outline], walls].concat())
    }
}
