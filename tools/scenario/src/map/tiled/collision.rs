//! The collision shapes of tiles, in cells and as objects.

use super::element::Element;
use super::layout::{Layout, add, turned};
use super::objects::{Object, Shape};
use super::tilesets::Tile;
use crate::Problem;
use crate::number::{Number, Xy};

/// The bits of a global id that flip its tile: horizontally, vertically, and diagonally. On a hexagonal map the last
/// turns it by 60°, and the next by 120°.
const FLIPS: [u32; 4] = [1 << 31, 1 << 30, 1 << 29, 1 << 28];

impl Tile<'_> {
    pub fn has_shapes(self) -> bool {
        self.own.is_some_and(|own| {
            own.all("objectgroup").any(|group| group.all("object").next().is_some())
        })
    }

    /// Its collision shapes, flipped, when it is drawn at `size`. They are relative to the middle of the picture.
    pub fn shapes(self, size: Xy, is_hexagonal: bool) -> Result<Vec<Shape>, Problem> {
        let (layout, own, zero) =
            (Layout::of_tileset(self.tileset)?, self.size()?, Number::default());
        // An isometric grid's cell is in the picture's bottom left corner.
        let origin = match layout.is_isometric() {
            true => [(layout.tile[0] - own[0]).half(), own[1].half() - layout.tile[1]],
            false => own.map(|side| zero - side.half()),
        };
        let scaled = self.scaling(size)?;
        let [across, down, diagonal, third] = FLIPS.map(|bit| self.gid & bit != 0);
        let drawn = |point: Xy| {
            let [x, y] = scaled(add(point, origin));
            let [x, y] = if diagonal && !is_hexagonal { [y, x] } else { [x, y] };
            let flipped = [if across { zero - x } else { x }, if down { zero - y } else { y }];
            let degrees =
                if is_hexagonal { 60 * i32::from(diagonal) + 120 * i32::from(third) } else { 0 };
            if degrees == 0 { flipped } else { turned(flipped, degrees.into()) }
        };
        let objects = self
            .own
            .into_iter()
            .flat_map(|own| own.all("objectgroup"))
            .flat_map(|it| it.all("object"));
        let shape = |own: &Element| match own.get("template") {
            Some(_) => {
                Err(own.problem("a collision shape cannot be a template; detach it in Tiled"))
            }
            None => Ok(Object::plain(own).shape(layout, Xy::default())?.map(drawn)),
        };
        objects.map(shape).collect()
    }

    /// Its collision shapes as the tile of a cell, relative to the top left corner of that cell's box.
    pub fn shapes_in_cell(self, layout: Layout) -> Result<Vec<Shape>, Problem> {
        let own = self.size()?;
        let size =
            if self.tileset.get("tilerendersize") == Some("grid") { layout.tile } else { own };
        let is_swapped = self.gid & FLIPS[2] != 0 && !layout.is_hexagonal();
        let [width, height] = if is_swapped { [size[1], size[0]] } else { size };
        // A picture stands on the bottom left corner of its cell.
        let offset = self.scaling(size)?(self.offset()?);
        let middle = add([width.half(), layout.tile[1] - height.half()], offset);
        let shapes = self.shapes(size, layout.is_hexagonal())?.into_iter();
        Ok(shapes.map(|shape| shape.map(|point| add(point, middle))).collect())
    }
}

impl Object<'_> {
    /// The collision shapes of its tile, if that has any.
    pub fn tile_shapes(self, layout: Layout, offset: Xy) -> Result<Option<Vec<Shape>>, Problem> {
        let Some(tile) = self.tile.filter(|tile| tile.has_shapes()) else { return Ok(None) };
        let ([corner, size], place) = (self.picture(layout)?, self.placing(layout, offset)?);
        let middle = add(corner, size.map(Number::half));
        Ok(Some(
            tile.shapes(size, false)?
                .into_iter()
                .map(|it| it.map(|point| place(add(point, middle))))
                .collect(),
        ))
    }
}
