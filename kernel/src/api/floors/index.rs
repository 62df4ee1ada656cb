//! Finds the floors and the seams of a sheet. Every body in a world with floors asks this several times a tick.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use core::ops::ControlFlow;

use super::Seam;
use crate::api::ids::FloorId;
use crate::base::geometry::{Buckets, Point, Rect, Segment, Sheets};
use crate::base::units::Length;

/// Up to this many seams of a sheet are tried one by one, which is quicker than a grid.
const FEW_SEAMS: usize = 24;

/// What lies on one sheet.
#[derive(Debug, Default)]
pub(super) struct Sheet {
    pub shift: Point,
    /// Each with its box, in the map's own coordinates.
    pub floors: Vec<(FloorId, Rect)>,
    /// The box of each seam, with its index.
    seams: Vec<(Rect, u32)>,
    /// Over `seams`, if they are many.
    grid: Option<Buckets>,
}

#[derive(Debug)]
pub(super) struct SheetIndex {
    layout: Sheets,
    /// Those that have a floor, sorted by shift.
    pub sheets: Vec<Sheet>,
    /// The columns and the rows that are in use.
    extent: Rect,
    /// For each of those, row by row, an index into `sheets`, or one past their end.
    table: Vec<u32>,
}

impl SheetIndex {
    /// `floors` are by the shift of their sheet.
    pub fn new(
        layout: Sheets,
        floors: BTreeMap<Point, Vec<(FloorId, Rect)>>,
        seams: &[Seam],
    ) -> Self {
        let extent = Rect::around(floors.keys().map(|&shift| layout.column_and_row(shift)));
        let sheets: Vec<Sheet> = (floors.into_iter())
            .map(|(shift, floors)| Sheet { shift, floors, ..Sheet::default() })
            .collect();
        let size = (extent.size().x as usize + 1) * (extent.size().y as usize + 1);
        let table = alloc::vec![sheets.len() as u32; size];
        let mut index = Self { layout, sheets, extent, table };
        for number in 0..index.sheets.len() {
            let entry = index.entry(layout.column_and_row(index.sheets[number].shift));
            index.table[entry] = number as u32;
        }
        for (number, Seam { line, .. }) in (0..).zip(seams) {
            let entry = index.entry(layout.column_and_row(layout.shift_of(line.a)));
            index.sheets[index.table[entry] as usize].seams.push((line.bounds(), number));
        }
        for sheet in index.sheets.iter_mut().filter(|it| it.seams.len() > FEW_SEAMS) {
            let lines = Vec::from_iter(sheet.seams.iter().map(|it| seams[it.1 as usize].line));
            sheet.grid = Some(Buckets::of_segments(&lines));
        }
        index
    }

    #[inline(always)]
    fn entry(&self, cell: Point) -> usize {
        let (Point { x, y }, width) = (cell - self.extent.min, self.extent.size().x + 1);
        (y * width + x) as usize
    }

    /// The sheet that `point` is on, unless it has no floor.
    #[inline(always)]
    pub fn at(&self, point: Point) -> Option<&Sheet> {
        let cell = self.layout.column_and_row(self.layout.shift_of(point));
        self.extent
            .contains(cell)
            .then(|| self.sheets.get(self.table[self.entry(cell)] as usize))?
    }

    /// Visits the seams whose boxes touch `rect`, by their indices. If it is the box round a `path` and its margin,
    /// some that are not within that margin may be left out.
    #[inline(always)]
    pub fn seams_in(
        &self,
        rect: Rect,
        path: Option<(Segment, Length)>,
        mut visit: impl FnMut(usize),
    ) {
        let sheets = match self.layout.are_one(rect.min, rect.max) {
            true => self.at(rect.min).map_or(&[][..], core::slice::from_ref),
            false => &self.sheets,
        };
        for sheet in sheets {
            let mut offer = |&(bounds, index): &(Rect, u32)| {
                if bounds.touches(rect) {
                    visit(index as usize);
                }
            };
            match &sheet.grid {
                None => sheet.seams.iter().for_each(offer),
                Some(grid) => in_grid(grid, rect, path, &mut |item| offer(&sheet.seams[item])),
            }
        }
    }
}

#[inline(never)]
fn in_grid(
    grid: &Buckets,
    rect: Rect,
    path: Option<(Segment, Length)>,
    visit: &mut dyn FnMut(usize),
) {
    let Some((path, margin)) = path else { return grid.near(rect, visit) };
    _ = grid.along(path, margin, |item| {
        visit(item);
        ControlFlow::Continue(())
    });
}
