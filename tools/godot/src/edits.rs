//! Commands that change the map and the profiles.

use anyhow::{Context, Result, bail};
use godot::prelude::*;
use lockstride::{Action, Door, DoorId, Fx, Link, LinkId, ObstacleId, Zone, ZoneId};
use lockstride_scenario::Loader;

use crate::names::Kind;
use crate::simulation::LockstrideSimulation;
use crate::space::{number, whole};

/// One entry of a dictionary of settings.
struct Setting {
    key: String,
    value: Variant,
}

impl Setting {
    fn all(settings: &VarDictionary) -> Vec<Self> {
        settings.iter_shared().map(|(key, value)| Self { key: key.to_string(), value }).collect()
    }

    fn get<T: FromGodot>(&self) -> Result<T> {
        let value = self.value.try_to_relaxed().ok();
        value.with_context(|| format!("`{}` cannot be {}", self.key, self.value))
    }

    fn number(&self) -> Result<Fx> {
        number(self.get()?)
    }

    fn whole(&self) -> Result<u32> {
        whole(&self.key, self.get()?)
    }
}

#[godot_api(secondary)]
impl LockstrideSimulation {
    /// Adds a profile, or changes the one with this name for all who have it. `keys` are the lines
    /// of its table in a scenario file, in metres, such as `radius = 0.3`.
    #[func]
    fn set_profile_keys(&mut self, profile_name: GString, keys: GString) {
        self.push(|it| {
            let scene = Loader::new().text(&format!("[profile.default]\n{keys}"), "");
            let scene = scene.with_context(|| format!("the profile `{profile_name}`"))?;
            let mut profile = Box::new(scene.scenario.profiles[0].clone());
            profile.name = profile_name.to_string();
            Ok(match it.profile_id(&profile_name) {
                Ok(id) => Action::ChangeProfile { id, profile },
                Err(_) => Action::AddProfile { profile },
            })
        });
    }

    /// Places an obstacle under an id of the game's choice, which is not negative.
    #[func]
    fn add_obstacle(&mut self, id: i64, outline: Variant) {
        let id = ObstacleId(id as u64);
        self.push(|it| Ok(Action::AddObstacle { id, outline: it.space.shape(&outline)? }));
    }

    /// Takes an obstacle away.
    #[func]
    fn remove_obstacle(&mut self, id: i64) {
        self.push(|_| Ok(Action::RemoveObstacle { id: ObstacleId(id as u64) }));
    }

    /// Makes all within an outline walkable. It must lie within the box round the baked map.
    #[func]
    fn add_ground(&mut self, outline: Variant) {
        self.push(|it| Ok(Action::AddGround { outline: it.space.shape(&outline)? }));
    }

    /// Takes all within an outline out of the map. Agents there are moved, or removed.
    #[func]
    fn remove_ground(&mut self, outline: Variant, #[opt(default = false)] removes_bodies: bool) {
        self.push(|it| {
            Ok(Action::RemoveGround { outline: it.space.shape(&outline)?, removes_bodies })
        });
    }

    /// Adds a zone. `settings` may have the `cost`, `speed_factor`, `terrain` and `exit` of a
    /// `LockstrideZone2D`.
    #[func]
    fn add_zone(&mut self, zone_name: GString, outline: Variant, settings: VarDictionary) {
        self.push(|it| {
            let mut zone = Box::new(Zone::new(&zone_name, it.space.shape(&outline)?));
            for setting in Setting::all(&settings) {
                match &*setting.key {
                    "cost" => zone.cost = setting.number()?,
                    "speed_factor" => zone.speed_factor = setting.number()?,
                    "exit" => zone.exit = setting.get()?,
                    "terrain" => {
                        let name: String = setting.get()?;
                        zone.terrain = (!name.is_empty()).then(|| name.into());
                    }
                    key => bail!("a zone has no setting `{key}`"),
                }
            }
            Ok(Action::AddZone { id: ZoneId(it.new_id(Kind::Zone, &zone_name)?), zone })
        });
    }

    /// Takes a zone away.
    #[func]
    fn remove_zone(&mut self, zone_name: GString) {
        self.push(|it| Ok(Action::RemoveZone { id: it.zone_id(&zone_name)? }));
    }

    /// Adds a door between two points. `pass_layers` pass it even while it is shut.
    #[func]
    fn add_door(
        &mut self,
        door_name: GString,
        from: Variant,
        to: Variant,
        #[opt(default = true)] open: bool,
        #[opt(default = 0)] pass_layers: i64,
    ) {
        self.push(|it| {
            let ends = it.space.shape(&varray![&from, &to].to_variant())?;
            let mut door = Box::new(Door::new(&door_name, ends[0], ends[1]));
            (door.open, door.pass_layers) = (open, whole("layers", pass_layers)?);
            Ok(Action::AddDoor { id: DoorId(it.new_id(Kind::Door, &door_name)?), door })
        });
    }

    /// Opens or shuts a door.
    #[func]
    fn set_door_open(&mut self, door_name: GString, open: bool) {
        self.push(|it| {
            let door = DoorId(it.id_of(Kind::Door, &door_name)?);
            Ok(if open { Action::OpenDoor { door } } else { Action::CloseDoor { door } })
        });
    }

    /// Takes a door away.
    #[func]
    fn remove_door(&mut self, door_name: GString) {
        self.push(|it| Ok(Action::RemoveDoor { id: DoorId(it.id_of(Kind::Door, &door_name)?) }));
    }

    /// Adds a link that takes `time` seconds. `settings` may have the `cost`, `capacity`,
    /// `both_ways`, `layers`, `open` and `holds` of a `LockstrideLink2D`.
    #[func]
    fn add_link(
        &mut self,
        link_name: GString,
        from: Variant,
        to: Variant,
        time: f64,
        settings: VarDictionary,
    ) {
        self.push(|it| {
            let (from, to) = (it.space.place(&from)?, it.space.place(&to)?);
            let mut link = Box::new(Link::new(&link_name, from, to, number(time)?));
            for setting in Setting::all(&settings) {
                match &*setting.key {
                    "cost" => link.cost = Some(setting.number()?).filter(|&it| it != 0),
                    "capacity" => link.capacity = Some(setting.whole()?).filter(|&it| it != 0),
                    "layers" => link.layers = setting.whole()?,
                    "both_ways" => link.both_ways = setting.get()?,
                    "open" => link.open = setting.get()?,
                    "holds" => link.holds = setting.get()?,
                    key => bail!("a link has no setting `{key}`"),
                }
            }
            Ok(Action::AddLink { id: LinkId(it.new_id(Kind::Link, &link_name)?), link })
        });
    }

    /// Opens or shuts a link. Those who are on it finish.
    #[func]
    fn set_link_open(&mut self, link_name: GString, open: bool) {
        self.push(|it| {
            let link = LinkId(it.id_of(Kind::Link, &link_name)?);
            Ok(if open { Action::OpenLink { link } } else { Action::CloseLink { link } })
        });
    }

    /// Takes a link away.
    #[func]
    fn remove_link(&mut self, link_name: GString) {
        self.push(|it| Ok(Action::RemoveLink { id: LinkId(it.id_of(Kind::Link, &link_name)?) }));
    }
}
