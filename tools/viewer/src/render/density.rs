use std::collections::BTreeMap;

use anyhow::Result;
use lockstride::World;

use super::canvas::{Canvas, path, rgba};
use crate::Storey;
use crate::colours::HEAT;

/// Cells to the metre.
const FINENESS: f32 = 2.0;

/// Gathers how long agents have stood on each part of the ground.
#[derive(Default)]
pub struct Density {
    visits: BTreeMap<[i32; 2], u32>,
    ticks: u32,
    storey: Option<Storey>,
}

impl Density {
    /// For the floors that `storey` shows.
    pub fn of(storey: Storey) -> Self {
        Self { storey: Some(storey), ..Self::default() }
    }

    /// Takes in one tick.
    pub fn observe(&mut self, world: &World) {
        let storey = self.storey.get_or_insert_with(|| Storey::new(world, None));
        world.agents().filter_map(|agent| storey.body(&agent)).for_each(|at| {
            *self.visits.entry(at.map(|part| (part * FINENESS).floor() as i32)).or_default() += 1
        });
        self.ticks += 1;
    }

    /// The picture, and the mean density in agents to the square metre that its darkest red stands for.
    pub fn png(self, world: &World, pixels: u32) -> Result<(Vec<u8>, f32)> {
        let corner = |cell: [i32; 2]| cell.map(|part| part as f32 / FINENESS);
        let storey = self.storey.unwrap_or_else(|| Storey::new(world, None));
        let mut canvas =
            Canvas::around(world, storey, self.visits.keys().copied().map(corner), pixels)?;
        let most = self.visits.values().copied().max().unwrap_or(1) as f32;
        canvas.ground(world);
        for (level, [red, green, blue]) in HEAT.into_iter().enumerate() {
            let cells = self
                .visits
                .iter()
                .filter(|&(_, &visits)| ((visits as f32 / most * 8.0) as usize).min(7) == level);
            let squares = cells
                .map(|(&[x, y], _)| [[x, y], [x + 1, y], [x + 1, y + 1], [x, y + 1]].map(corner));
            canvas.fill(path(squares), rgba([red, green, blue, if level == 0 { 90 } else { 230 }]));
        }
        Ok((canvas.pixmap.encode_png()?, most * FINENESS * FINENESS / self.ticks.max(1) as f32))
    }
}
