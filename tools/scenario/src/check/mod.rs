//! Thorough loading, which reports every problem of a scene at once.

mod warnings;

use std::sync::Arc;

use lockstride::{Dense, Door, Fx, Link, Part, Perception, Profile, Scenario, Vec2, World, Zone};

use crate::compile::compile;
use crate::document::Document;
use crate::error::MAX_PROBLEMS;
use crate::events::placeholder_command;
use crate::text::Folder;
use crate::{Error, Problem, Scene};

pub(crate) fn load(document: Document, folder: Folder) -> Result<Scene, Error> {
    let document = Arc::new(document.lenient());
    let (scene, mut problems) = (compile(&document, folder), document.recovered());
    match scene {
        Err(error) => problems.extend(error.problems),
        Ok(scene) => {
            problems.extend(refusals(&scene));
            if problems.is_empty() {
                return Ok(scene);
            }
        }
    }
    problems.sort_by(|a, b| (&a.file, a.line).cmp(&(&b.file, b.line)));
    problems.dedup();
    Err(Error { problems })
}

/// A problem for each part that the kernel refuses. The kernel stops at the first, so each refused
/// part is replaced by a valid one and the world is built again.
fn refusals(scene: &Scene) -> Vec<Problem> {
    let (mut scenario, mut problems, mut replaced) =
        (scene.scenario.clone(), Vec::new(), Vec::new());
    while let Err(error) = World::new(&scenario) {
        if replaced.contains(&error.part) || problems.len() == MAX_PROBLEMS {
            break;
        }
        problems.push(scene.locate(&error));
        if replace_with_valid(&mut scenario, error.part).is_none() {
            break;
        }
        replaced.push(error.part);
    }
    problems
}

fn replace_with_valid(scenario: &mut Scenario, part: Part) -> Option<()> {
    match part {
        Part::Settings => {
            let defaults = Scenario::default();
            (scenario.tick_rate, scenario.search_budget) =
                (defaults.tick_rate, defaults.search_budget);
        }
        Part::Dense => scenario.dense = Dense::default(),
        Part::Perception => scenario.perception = Perception::default(),
        Part::Profile(id) => *scenario.profiles.get_mut(usize::from(id.0))? = Profile::default(),
        Part::Zone(id) => {
            let zone = scenario.zones.get_mut(id.0 as usize)?;
            let plain = Zone::new(zone.name.clone(), zone.outline.clone());
            // With no shape to keep, all that names the zone would be refused too.
            (*zone != plain).then(|| *zone = plain)?;
        }
        Part::Door(id) => {
            *scenario.doors.get_mut(id.0 as usize)? = Door::new("", Vec2::ZERO, Vec2::new(1, 0))
        }
        Part::Link(id) => {
            let end = World::new(&Scenario::new(scenario.map.clone()))
                .ok()?
                .nearest_walkable(Vec2::ZERO, Fx::ONE / 4)?;
            *scenario.links.get_mut(id.0 as usize)? =
                Link::new("", end, end + Vec2::new(0.1, 0), Fx::ONE);
        }
        Part::Schedule(index) => *scenario.schedule.get_mut(index)? = placeholder_command(),
        _ => return None,
    }
    Some(())
}
