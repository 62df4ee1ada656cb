//! Crowds that are large enough for routes to take notice of them.

use alloc::vec::Vec;

use super::Generator;
use crate::api::{Action, Command, OnArrival, ProfileId, Scenario, Spawn};

impl Generator<'_> {
    /// Now and then, has two crowds change places.
    pub(super) fn add_traffic(&mut self, scenario: &mut Scenario, ticks: &mut [Vec<Command>]) {
        if !self.one_in(6) {
            return;
        }
        for profile in &mut scenario.profiles {
            profile.traffic = self.pick([None, Some(true), Some(false)]);
        }
        let (one, other) = (self.point(), self.point());
        for (from, to) in [(one, other), (other, one)] {
            let spawn = Spawn::at(from).count(24).profile(ProfileId(self.index(0) as u16));
            let spawn = spawn.goal(to).on_arrival(OnArrival::Leave);
            ticks[0].push(Command::from(Action::Spawn(spawn)));
        }
    }
}
