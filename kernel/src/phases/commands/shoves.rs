//! The commands that throw bodies. The reaction phase moves them.

use super::CommandApplier;
use crate::api::limits;
use crate::base::geometry::{Point, Segment};
use crate::base::randomness::Purpose;
use crate::base::units::{Length, Speed};

impl CommandApplier<'_> {
    /// Adds `impulse`, over the agent's mass, to the velocity at which it is thrown.
    pub(super) fn throw(&mut self, row: usize, impulse: Point) {
        let (agents, fastest) = (&mut self.state.agents, limits::IMPULSE_SPEED.to_bits());
        if agents.is_on_link(row) {
            return;
        }
        let (heading, size) = impulse.polar();
        let speed =
            (i64::from(size) << 16) / i64::from(self.setup.profile(agents.profile[row]).mass);
        let sum = agents.shove.get(row) + heading.times(speed.min(2 * i64::from(fastest)) as Speed);
        agents.shove.set(row, sum.capped(fastest));
    }

    pub(super) fn blast(&mut self, centre: Point, radius: Length, speed: Speed) {
        for row in 0..self.state.agents.len() {
            let (agents, tick) = (&self.state.agents, self.state.tick);
            let (floors, position) = (self.setup.floors(), agents.position[row]);
            let is_level = || {
                floors.sheets().are_one(centre, position)
                    || floors.leads_to(Segment::new(centre, position))
            };
            let outward = match floors.sheets().offset(centre, position) {
                offset if !(offset.within(radius) && is_level()) => continue,
                Point::ZERO => {
                    self.setup.random.draws(tick, agents.id[row], Purpose::Spot).angle().into()
                }
                offset => offset.direction(),
            };
            self.throw(row, outward.times(speed));
        }
    }
}
