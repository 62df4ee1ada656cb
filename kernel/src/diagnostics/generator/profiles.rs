//! Commands that add and change profiles.

use alloc::boxed::Box;
use alloc::vec::Vec;

use super::Generator;
use crate::api::{Action, Band, Command, ProfileId, Scenario};

impl Generator<'_> {
    pub(super) fn add_upgrades(&mut self, scenario: &Scenario, ticks: &mut [Vec<Command>]) {
        for _ in 0..self.pick([0, 0, 2, 6]) {
            let mut profile = Box::new(self.profile());
            self.character(&mut profile);
            if self.one_in(4) {
                profile.detail.push(Band::new(self.side / 4, self.model()));
            }
            // This may be the id of an added profile, or of none.
            let id = ProfileId(self.below(self.counts[0] + 1) as u16);
            let action = match self.below(4) {
                2 => {
                    profile.name = self.pick(["a", "b"]).into();
                    Action::AddProfile { profile }
                }
                3 => Action::SetProfile { agents: self.agents(), profile: id },
                _ => Action::ChangeProfile { id, profile },
            };
            self.insert(action, scenario, ticks);
        }
    }
}
