use std::collections::{BTreeMap, BTreeSet};

use lockstride::diagnostics::Checker;
use lockstride::{AgentState, Event, World};

use crate::{AS_IT_IS, finish, mean, run, scene, xy};

fn changes(world: &World) -> usize {
    world.report().events.iter().filter(|event| matches!(event, Event::ChangedGroup(..))).count()
}

#[test]
fn in_the_sociogram_four_groups_form_on_their_circles_and_members_change_sides() {
    for seed in 0..3 {
        let (mut world, mut changed) = (scene("sociogram", seed, AS_IT_IS), 0);
        let off_circle = |world: &World| {
            mean(world.agents().map(|agent| {
                (agent.position.length().to_num::<f64>()
                    - f64::from(4 + 5 * agent.group.unwrap().0))
                .abs()
            }))
        };
        assert!(off_circle(&world) > 5.0);
        run(&mut world, 60.0, |world| changed += changes(world));
        let groups: BTreeSet<_> = world.agents().map(|agent| agent.group).collect();
        assert!(
            off_circle(&world) < 1.5 && groups.len() == 4 && changed > 0,
            "seed {seed}: {} {groups:?} {changed}",
            off_circle(&world)
        );
    }
}

#[test]
fn in_the_museum_groups_tour_together_and_one_who_changes_takes_up_the_new_pace() {
    let mut looks = 0;
    for seed in 0..3 {
        let mut world = scene("museum", seed, AS_IT_IS);
        let (mut converts, mut visits, mut arrived) =
            (BTreeSet::new(), BTreeMap::new(), BTreeMap::new());
        finish(&mut world, 400.0, |world| {
            for event in world.report().events {
                match *event {
                    Event::ChangedGroup(agent, _) => {
                        _ = (converts.insert(agent), arrived.remove(&agent))
                    }
                    Event::Arrived(agent) => _ = arrived.insert(agent, world.tick()),
                    _ => {}
                }
            }
            for group in world.groups() {
                let Some(Some(before)) =
                    visits.insert(group.id, group.visit).filter(|&before| before != group.visit)
                else {
                    continue;
                };
                // It moves on. All who have been in it since it got there have had their look, and set off now.
                for agent in world
                    .agents()
                    .filter(|agent| agent.group == Some(group.id) && group.visit.is_some())
                {
                    let Some(since) = arrived.remove(&agent.id) else {
                        assert!(
                            converts.contains(&agent.id),
                            "seed {seed}: {} was left behind",
                            agent.id
                        );
                        continue;
                    };
                    assert_ne!(agent.state, AgentState::Arrived);
                    let has_looked =
                        group.interests[before as usize] <= f64::from(world.tick() - since) / 30.0;
                    assert!(has_looked || converts.contains(&agent.id));
                    looks += usize::from(has_looked && converts.contains(&agent.id));
                }
            }
        });
        assert_eq!(world.agents().len(), 0);
    }
    assert!(looks > 5, "{looks}");
}

#[test]
fn detail_follows_the_observer_and_nobody_jumps() {
    let mut world = scene("level-of-detail", 0, AS_IT_IS);
    let mut bands = BTreeSet::new();
    run(&mut world, 40.0, |world| {
        let (_, observer) = world.observers().next().unwrap();
        assert!(!world.report().events.iter().any(|event| matches!(event, Event::Relocated(_))));
        for agent in world.agents() {
            let distance = agent.position.distance(observer);
            assert!(
                (distance < 27 || agent.band == 3) && (distance > 6 || agent.band == 0),
                "{:?}",
                xy(&agent)
            );
            bands.insert(agent.band);
        }
    });
    assert_eq!(bands.len(), 4);
}

#[test]
fn the_festival_has_every_model_at_work_and_keeps_the_invariants() {
    let (mut world, mut checker) = (scene("festival", 1, AS_IT_IS), Checker::default());
    let profiles = world.scenario().profiles.clone();
    let in_use = |world: &World| {
        world
            .agents()
            .map(|agent| &profiles[usize::from(agent.profile.0)])
            .map(|profile| (format!("{:?}", profile.model), format!("{:?}", profile.navigation)))
            .unzip()
    };
    let (models, navigations): (BTreeSet<_>, BTreeSet<_>) = in_use(&world);
    assert!((models.len(), navigations.len()) == (7, 3));
    let mut seen = [false; 5];
    // The snapshot that every platform replays is this long.
    for _ in 0..600 {
        checker.step(&mut world, &[]).unwrap();
        let any = |test: fn(&lockstride::Agent) -> bool| world.agents().any(|agent| test(&agent));
        let now = [
            world.crowds().len() != 0,
            any(|agent| agent.panic > 0.5),
            any(|agent| agent.band == 1),
            any(|agent| agent.motion.is_some_and(|motion| motion.0 > 11)),
            world.groups().any(|group| group.visit == Some(1)),
        ];
        seen = std::array::from_fn(|index| seen[index] || now[index]);
    }
    assert_eq!(seen, [true; 5]);
}
