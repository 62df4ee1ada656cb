//! Resolves the names in a scenario file to the kernel's ids.

use std::collections::BTreeMap;

use lockstride::situation::Situation;
use lockstride::{
    DoorId, Floors, Goal, Group, GroupId, LinkId, MotionId, Profile, ProfileId, Scenario, SignalId,
    SituationId, ZoneId,
};

use crate::document::Entry;
use crate::error::unknown;
use crate::number::Origin;
use crate::schema;

/// The id of each named part of a scenario, and the origin that its coordinates are shifted by.
pub(crate) struct Names {
    pub origin: Origin,
    pub floors: Floors,
    pub links: BTreeMap<String, u32>,
    pub profiles: BTreeMap<String, u32>,
    /// Indexed by `ProfileId`.
    pub profile_definitions: Vec<Profile>,
    pub zones: BTreeMap<String, u32>,
    pub doors: BTreeMap<String, u32>,
    pub motions: BTreeMap<String, u32>,
    pub signals: BTreeMap<String, u32>,
    pub situations: BTreeMap<String, u32>,
    /// Indexed by `SituationId`.
    pub situation_definitions: Vec<Situation>,
    pub groups: BTreeMap<String, u32>,
    /// Indexed by `GroupId`.
    pub group_definitions: Vec<Group>,
}

/// Maps each table's name to its index, which is its id.
pub(crate) fn numbered<T>(tables: &[(String, T, Entry)]) -> BTreeMap<String, u32> {
    tables.iter().map(|(name, ..)| name.clone()).zip(0..).collect()
}

fn find(kind: &str, name: &str, known: &BTreeMap<String, u32>) -> Result<u32, String> {
    known.get(name).copied().ok_or_else(|| unknown(kind, name, known.keys().map(String::as_str)))
}

impl Names {
    /// The names that a compiled scenario keeps: all but those of situations and groups.
    pub fn of(scenario: &Scenario) -> Self {
        fn by_name<T>(all: &[T], name: fn(&T) -> &String) -> BTreeMap<String, u32> {
            all.iter().map(name).cloned().zip(0..).collect()
        }
        Self {
            origin: Origin(scenario.origin),
            floors: scenario.floors.clone(),
            links: by_name(&scenario.links, |link| &link.name),
            profiles: by_name(&scenario.profiles, |profile| &profile.name),
            profile_definitions: scenario.profiles.clone(),
            zones: by_name(&scenario.zones, |zone| &zone.name),
            doors: by_name(&scenario.doors, |door| &door.name),
            motions: by_name(&scenario.motions, |motion| &motion.name),
            signals: by_name(&scenario.signals, |signal| &signal.name),
            situations: BTreeMap::new(),
            situation_definitions: Vec::new(),
            groups: BTreeMap::new(),
            group_definitions: Vec::new(),
        }
    }

    /// The values of a profile. One whose table has an error of its own stands as the default.
    pub fn profile_definition(&self, name: &str) -> Result<Profile, String> {
        let index = usize::from(self.profile(name)?.0);
        Ok(self.profile_definitions.get(index).cloned().unwrap_or_default())
    }

    pub fn profile(&self, name: &str) -> Result<ProfileId, String> {
        find("profile", name, &self.profiles).map(|id| ProfileId(id as u16))
    }

    pub fn zone(&self, name: &str) -> Result<ZoneId, String> {
        find("zone", name, &self.zones).map(ZoneId)
    }

    pub fn door(&self, name: &str) -> Result<DoorId, String> {
        find("door", name, &self.doors).map(DoorId)
    }

    pub fn link(&self, name: &str) -> Result<LinkId, String> {
        find("link", name, &self.links).map(LinkId)
    }

    pub fn motion(&self, name: &str) -> Result<MotionId, String> {
        find("action", name, &self.motions).map(|id| MotionId(id as u16))
    }

    pub fn motions(&self, names: &[String]) -> Result<Vec<MotionId>, String> {
        names.iter().map(|name| self.motion(name)).collect()
    }

    pub fn signal(&self, name: &str) -> Result<SignalId, String> {
        find("signal", name, &self.signals).map(SignalId)
    }

    pub fn situation(&self, name: &str) -> Result<SituationId, String> {
        find("situation", name, &self.situations).map(SituationId)
    }

    pub fn group(&self, name: &str) -> Result<GroupId, String> {
        find("group", name, &self.groups).map(GroupId)
    }

    pub fn goal(&self, goal: &schema::Goal) -> Result<Goal, String> {
        Ok(match goal {
            schema::Goal::Zone(name) => Goal::Zone(self.zone(name)?),
            schema::Goal::Point(point) => Goal::Point(self.place(point)?),
            schema::Goal::Nearest(names) => {
                Goal::Nearest(names.iter().map(|name| self.zone(name)).collect::<Result<_, _>>()?)
            }
        })
    }
}
