//! Where the cells and the objects of a map lie on the ground, for each of Tiled's orientations.
//!
//! The ground is measured in *ground pixels*, of which a tile's width is one `cell_size`. An orthogonal or hexagonal
//! map lies as it is drawn. The others show square tiles at a slant, which is undone, so that a body is round.

use super::element::Element;
use crate::Problem;
use crate::number::{Number, Xy};
use crate::schema::corners;

#[derive(Clone, Copy)]
pub(super) struct Layout {
    /// A tile's size on the screen.
    pub tile: Xy,
    orientation: Orientation,
}

#[derive(Clone, Copy, PartialEq)]
enum Orientation {
    Orthogonal,
    Isometric,
    /// Diamonds, or with the length of a side hexagons. Every other index on `axis` is shifted by half a tile.
    Staggered {
        axis: usize,
        shifts_even: bool,
        side: Option<Number>,
    },
}

impl Layout {
    pub fn of_map(map: &Element) -> Result<Self, Problem> {
        let staggered = |side| Orientation::Staggered {
            axis: usize::from(map.get("staggeraxis") != Some("x")),
            shifts_even: map.get("staggerindex") == Some("even"),
            side,
        };
        let orientation = match map.get("orientation").unwrap_or("orthogonal") {
            "orthogonal" => Orientation::Orthogonal,
            "isometric" => Orientation::Isometric,
            "staggered" => staggered(None),
            "hexagonal" => staggered(Some(map.number("hexsidelength")?.unwrap_or_default())),
            other => {
                return Err(map.problem(format_args!("the orientation `{other}` is not supported")));
            }
        };
        let mut tile: Xy = [map.required("tilewidth")?, map.required("tileheight")?];
        if let Orientation::Staggered { axis: along, side, .. } = orientation {
            // Tiled rounds a tile's tips down to whole pixels.
            for (axis, size) in tile.iter_mut().enumerate() {
                let side = side.filter(|_| axis == along).unwrap_or_default();
                *size = side + Number::whole((*size - side).half().floor() * 2);
            }
        }
        Self::new(map, tile, orientation)
    }

    /// That in which a tileset's collision shapes were drawn.
    pub fn of_tileset(tileset: &Element) -> Result<Self, Problem> {
        match tileset.all("grid").find(|grid| grid.get("orientation") == Some("isometric")) {
            Some(grid) => Self::new(
                grid,
                [grid.required("width")?, grid.required("height")?],
                Orientation::Isometric,
            ),
            None => Ok(Self { tile: [1.into(); 2], orientation: Orientation::Orthogonal }),
        }
    }

    fn new(element: &Element, tile: Xy, orientation: Orientation) -> Result<Self, Problem> {
        match tile.iter().all(|&side| side >= Number::from(1)) {
            true => Ok(Self { tile, orientation }),
            false => Err(element.problem("a tile must be at least one pixel wide and high")),
        }
    }

    pub fn is_orthogonal(self) -> bool {
        self.orientation == Orientation::Orthogonal
    }

    pub fn is_isometric(self) -> bool {
        self.orientation == Orientation::Isometric
    }

    pub fn is_staggered(self) -> bool {
        matches!(self.orientation, Orientation::Staggered { .. })
    }

    pub fn is_hexagonal(self) -> bool {
        matches!(self.orientation, Orientation::Staggered { side: Some(_), .. })
    }

    fn stretched(self, y: Number) -> Number {
        y.scaled(self.tile[0], self.tile[1])
    }

    /// An offset on the screen, on the ground.
    pub fn ground_of_screen(self, [x, y]: Xy) -> Xy {
        match self.orientation {
            Orientation::Isometric => [self.stretched(y) + x, self.stretched(y) - x],
            Orientation::Staggered { side: None, .. } => [x, self.stretched(y)],
            _ => [x, y],
        }
    }

    /// An offset in the coordinates of objects, on the screen. Those of an isometric map run along its grid.
    pub fn screen_of_object(self, [x, y]: Xy) -> Xy {
        if self.is_isometric() { [self.stretched(x - y).half(), (x + y).half()] } else { [x, y] }
    }

    /// The top left corner of the box round a cell on the screen. An isometric map's first cell has its top at zero.
    pub fn screen_of_cell(self, cell: [i64; 2]) -> Xy {
        let (tile, index) = (self.tile, cell.map(Number::whole));
        match self.orientation {
            Orientation::Orthogonal => [index[0] * tile[0], index[1] * tile[1]],
            Orientation::Isometric => [
                ((index[0] - index[1] - 1.into()) * tile[0]).half(),
                ((index[0] + index[1]) * tile[1]).half(),
            ],
            Orientation::Staggered { axis, shifts_even, side } => {
                let (mut corner, other) = (Xy::default(), 1 - axis);
                let is_shifted = (cell[axis] % 2 == 0) == shifts_even;
                corner[axis] = index[axis] * (tile[axis] + side.unwrap_or_default()).half();
                corner[other] =
                    (index[other] * 2.into() + i32::from(is_shifted).into()).half() * tile[other];
                corner
            }
        }
    }

    /// The ground of the cells from `first` to `last`, in a layer with this `offset` on the screen. Staggered cells
    /// come one by one.
    pub fn cells(self, first: [i64; 2], last: [i64; 2], offset: Xy) -> Vec<Vec<Xy>> {
        let shift = self.ground_of_screen(offset);
        let Orientation::Staggered { axis, side, .. } = self.orientation else {
            let size = if self.is_isometric() { [self.tile[0]; 2] } else { self.tile };
            let at = |cell: [i64; 2], more| {
                [0, 1].map(|it| Number::whole(cell[it] + more) * size[it] + shift[it])
            };
            return vec![corners(at(first, 0), at(last, 1))];
        };
        // Along the staggered axis, and across it.
        let ([long, wide], zero) = ([self.tile[axis], self.tile[1 - axis]], Number::default());
        let tip = (long - side.unwrap_or_default()).half();
        let mut outline = vec![
            [zero, wide.half()],
            [tip, zero],
            [long - tip, zero],
            [long, wide.half()],
            [long - tip, wide],
            [tip, wide],
        ];
        outline.dedup();
        let cell = |cell| {
            let corner = add(self.screen_of_cell(cell), offset);
            outline
                .iter()
                .map(|it| self.ground_of_screen(add(corner, [it[axis], it[1 - axis]])))
                .collect()
        };
        (first[1]..=last[1])
            .flat_map(|row| (first[0]..=last[0]).map(move |column| [column, row]))
            .map(cell)
            .collect()
    }

    /// The outline of a map with the cells from `first` to `last`, and the walls that cut it down to them.
    pub fn border(self, first: [i64; 2], last: [i64; 2]) -> (Vec<Xy>, Vec<Vec<Xy>>) {
        let cells = |first, last| self.cells(first, last, Xy::default());
        if !self.is_staggered() {
            return (cells(first, last).concat(), Vec::new());
        }
        // The cells round the map fill the notches of its border.
        let ([x0, y0], [x1, y1]) = (first.map(|it| it - 1), last.map(|it| it + 1));
        let sides = [
            ([x0, y0], [x1, y0]),
            ([x0, y1], [x1, y1]),
            ([x0, y0], [x0, y1]),
            ([x1, y0], [x1, y1]),
        ];
        let ends =
            [cells(first, [first[0] + 1, first[1] + 1]), cells([last[0] - 1, last[1] - 1], last)];
        let [min, max] = [Number::min, Number::max].map(|pick| {
            let corners = || ends.iter().flatten().flatten();
            [0, 1].map(|axis| corners().map(|it| it[axis]).reduce(pick).unwrap_or_default())
        });
        (corners(min, max), sides.into_iter().flat_map(|(from, to)| cells(from, to)).collect())
    }
}

pub(super) fn add([x, y]: Xy, [dx, dy]: Xy) -> Xy {
    [x + dx, y + dy]
}

/// `point` turned clockwise on the screen.
pub(super) fn turned([x, y]: Xy, degrees: Number) -> Xy {
    let (sin, cos) = degrees.angle().sin_cos();
    let (sin, cos) = (Number::from(sin), Number::from(cos));
    [x * cos - y * sin, x * sin + y * cos]
}
