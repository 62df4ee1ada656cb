//! What a tileset says of one tile.

use super::element::Element;
use crate::Problem;
use crate::number::Xy;

#[derive(Clone, Copy)]
pub(super) struct Tile<'a> {
    pub tileset: &'a Element,
    /// Most tiles have no element of their own.
    pub own: Option<&'a Element>,
    /// The global id, with its flips.
    pub gid: u32,
}

impl Tile<'_> {
    /// In pixels. A collection of images has a size for each tile.
    pub fn size(self) -> Result<Xy, Problem> {
        let side = |[name, in_json, shared]: [&str; 3]| {
            let image = self.own.and_then(|own| own.all("image").next());
            let holders = [(self.own, name), (image, name), (self.own, in_json)];
            match holders
                .into_iter()
                .find_map(|(it, key)| Some((it.filter(|it| it.get(key).is_some())?, key)))
            {
                Some((holder, key)) => holder.required(key),
                None => self.tileset.required(shared),
            }
        };
        Ok([
            side(["width", "imagewidth", "tilewidth"])?,
            side(["height", "imageheight", "tileheight"])?,
        ])
    }

    /// What scales an offset in the tile, when that is drawn at `size`.
    pub fn scaling(self, size: Xy) -> Result<impl Fn(Xy) -> Xy + use<>, Problem> {
        let own = self.size()?;
        let by = match self.tileset.get("fillmode") {
            Some("preserve-aspect-fit") if size[0] * own[1] < size[1] * own[0] => [0, 0],
            Some("preserve-aspect-fit") => [1, 1],
            _ => [0, 1],
        };
        Ok(move |point: Xy| [0, 1].map(|axis| point[axis].scaled(size[by[axis]], own[by[axis]])))
    }

    /// How far it is drawn from its place.
    pub fn offset(self) -> Result<Xy, Problem> {
        let Some(offset) = self.tileset.all("tileoffset").next() else { return Ok(Xy::default()) };
        Ok([offset.number("x")?.unwrap_or_default(), offset.number("y")?.unwrap_or_default()])
    }
}
