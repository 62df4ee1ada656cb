//! The images of the bodies near a seam, by which those on the floor beyond it see and touch them.

use alloc::vec::Vec;

use crate::api::Image;
use crate::base::geometry::Point;
use crate::base::units::Length;
use crate::state::{Agents, TickContext};

#[derive(Debug, Default)]
pub(crate) struct Images {
    /// By rising row.
    pub all: Vec<BodyImage>,
    /// The position of each agent, and then that of each image. Unused if there are no images.
    pub(super) positions: Vec<Point>,
    scratch: Vec<Image>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct BodyImage {
    pub row: u32,
    pub image: Image,
    /// Those of the image, and of the body itself.
    pub sorted_indices: [u32; 2],
}

impl Images {
    /// Finds the images of the bodies in `rows`, which rise. Those within `close` of a seam may touch
    /// across it, and those within `range` are seen.
    pub fn find(
        &mut self,
        context: TickContext<'_>,
        agents: &Agents,
        [range, close]: [Length; 2],
        rows: impl Iterator<Item = usize>,
    ) {
        let (TickContext { setup, terrain, .. }, floors) = (context, context.setup.floors());
        self.all.clear();
        for row in rows {
            floors.images(agents.position[row], [range, close], &mut self.scratch);
            if self.scratch.is_empty() || setup.profile(agents.profile[row]).flies {
                continue;
            }
            // Where the other floor runs on under this one, its own bodies must not take the image for a neighbour.
            let is_sound = |&&Image { point, square, .. }: &&Image| {
                square <= i64::from(close).pow(2) || !terrain.is_walkable(point)
            };
            let image = |&image| BodyImage { row: row as u32, image, sorted_indices: [0; 2] };
            self.all.extend(self.scratch.iter().filter(is_sound).map(image));
        }
        self.positions.clear();
        if !self.all.is_empty() {
            self.positions.extend_from_slice(&agents.position);
            self.positions.extend(self.all.iter().map(|it| it.image.point));
        }
    }
}
