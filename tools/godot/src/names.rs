//! Scripts name profiles, zones, doors and links, and the kernel numbers them.

use anyhow::{Context, Result, ensure};
use godot::prelude::*;
use lockstride::{Action, Goal, ProfileId, ZoneId};

use crate::simulation::{LockstrideSimulation, Stage};

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Profile,
    Zone,
    Door,
    Link,
}

impl Kind {
    fn word(self) -> &'static str {
        ["profile", "zone", "door", "link"][self as usize]
    }
}

impl LockstrideSimulation {
    /// The id and the name of each thing of a kind, as they will be after the pending commands.
    fn named(&self, kind: Kind) -> Vec<(u32, &str)> {
        let mut all: Vec<(u32, &str)> = match (&self.stage, kind) {
            (Stage::Empty, _) => Vec::new(),
            (Stage::Configured(it), Kind::Profile) => numbered(&it.profiles, |it| &it.name),
            (Stage::Configured(it), Kind::Zone) => numbered(&it.zones, |it| &it.name),
            (Stage::Configured(it), Kind::Door) => numbered(&it.doors, |it| &it.name),
            (Stage::Configured(it), Kind::Link) => numbered(&it.links, |it| &it.name),
            (Stage::Running(it), Kind::Profile) => numbered(it.profiles(), |it| &it.name),
            (Stage::Running(it), Kind::Zone) => {
                it.zones().map(|(id, it)| (id.0, &*it.name)).collect()
            }
            (Stage::Running(it), Kind::Door) => {
                it.doors().map(|(id, it)| (id.0, &*it.name)).collect()
            }
            (Stage::Running(it), Kind::Link) => {
                it.links().map(|(id, it)| (id.0, &*it.name)).collect()
            }
        };
        for command in &self.pending {
            match (&command.action, kind) {
                (Action::AddProfile { profile }, Kind::Profile) => {
                    all.push((all.len() as u32, &profile.name));
                }
                (Action::AddZone { id, zone }, Kind::Zone) => all.push((id.0, &zone.name)),
                (Action::AddDoor { id, door }, Kind::Door) => all.push((id.0, &door.name)),
                (Action::AddLink { id, link }, Kind::Link) => all.push((id.0, &link.name)),
                (Action::RemoveZone { id }, Kind::Zone) => all.retain(|it| it.0 != id.0),
                (Action::RemoveDoor { id }, Kind::Door) => all.retain(|it| it.0 != id.0),
                (Action::RemoveLink { id }, Kind::Link) => all.retain(|it| it.0 != id.0),
                _ => {}
            }
        }
        all
    }

    pub fn id_of(&self, kind: Kind, name: &GString) -> Result<u32> {
        let found = self.named(kind).into_iter().find(|it| *name == it.1);
        found.map(|it| it.0).with_context(|| format!("there is no {} `{name}`", kind.word()))
    }

    /// The id for a new thing with this name. That of a removed zone is not used again, since orders may still name it.
    pub fn new_id(&self, kind: Kind, name: &GString) -> Result<u32> {
        ensure!(self.id_of(kind, name).is_err(), "there is a {} `{name}` already", kind.word());
        let unused = self.world().map_or(0, |world| match kind {
            Kind::Profile => 0,
            Kind::Zone => world.next_zone_id().0,
            Kind::Door => world.next_door_id().0,
            Kind::Link => world.next_link_id().0,
        });
        Ok(self.named(kind).iter().map(|it| it.0 + 1).fold(unused, u32::max))
    }

    pub fn profile_id(&self, name: &GString) -> Result<ProfileId> {
        Ok(ProfileId(self.id_of(Kind::Profile, name)? as u16))
    }

    pub fn zone_id(&self, name: &GString) -> Result<ZoneId> {
        self.id_of(Kind::Zone, name).map(ZoneId)
    }

    /// A point, a zone's name, or an array of names.
    pub fn goal(&self, goal: &Variant) -> Result<Goal> {
        let zone = |name: &Variant| self.zone_id(&name.stringify());
        if matches!(goal.get_type(), VariantType::STRING | VariantType::STRING_NAME) {
            zone(goal).map(Goal::Zone)
        } else if let Some(names) = items(goal) {
            names.iter().map(zone).collect::<Result<_>>().map(Goal::Nearest)
        } else {
            self.space.place(goal).map(Goal::Point)
        }
    }
}

fn numbered<T>(all: &[T], name: fn(&T) -> &String) -> Vec<(u32, &str)> {
    (0..).zip(all.iter().map(|it| name(it).as_str())).collect()
}

/// What an array of any type holds, packed or not. `None` if this is no array.
pub fn items(array: &Variant) -> Option<Vec<Variant>> {
    let count =
        (array.get_type().ord() >= VariantType::ARRAY.ord()).then(|| array.call("size", &[]))?;
    Some((0..count.to::<i64>()).map(|index| array.call("get", vslice![index])).collect())
}
