use lockstride::math::Random;
use lockstride::{Action, ProfileId, Spawn};

use super::*;

const LAYERS: [u32; 4] = [1, 2, 3, 0];

/// Clumps of agents of four sizes and sets of layers. Many stand on whole metres, so that distances tie.
fn world(seed: u64) -> World {
    let (mut scenario, mut random) = (Scenario::default(), Random::new(seed, 0, 0, 0));
    scenario.profiles.clear();
    for (layers, radius) in LAYERS.into_iter().zip([0.2, 0.4, 1.5, 0.1]) {
        let mut profile = Profile::new(layers.to_string(), fx(radius), fx(2.0));
        (profile.layers, profile.mask) = (layers, 0);
        scenario.add_profile(profile);
    }
    for _ in 0..seed * 40 {
        let spawn = Spawn::at(point(&mut random)).count(1 + random.below(2) as u32 * 14);
        scenario.at_tick(0, spawn.profile(ProfileId(random.below(4) as u16)));
    }
    World::new(&scenario).unwrap()
}

fn point(random: &mut Random) -> Vec2 {
    let reach = [10, 40, 7000][random.below(3) as usize];
    let mut part = || random.below(2 * reach) as i32 - reach as i32;
    Vec2::new(part(), part())
}

fn squared(one: Vec2, other: Vec2) -> i128 {
    let part = |a: Fx, b: Fx| (i128::from(a.to_bits()) - i128::from(b.to_bits())).pow(2);
    part(one.x, other.x) + part(one.y, other.y)
}

fn on(world: &World, layers: u32) -> impl Iterator<Item = Agent> {
    world.agents().filter(move |agent| LAYERS[usize::from(agent.profile.0)] & layers != 0)
}

#[test]
fn searches_by_distance_match_brute_force() {
    for seed in 0..4 {
        let (world, mut random) = (world(seed), Random::new(seed, 1, 0, 0));
        for round in 0..60 {
            let centre =
                if round == 0 { Vec2 { x: Fx::MIN, y: Fx::MAX } } else { point(&mut random) };
            let (layers, except) = (1 + round % 3, AgentId(round));
            let range = [Fx::MAX, fx(5.0), fx(30.0), Fx::ZERO][round as usize % 4];
            let is_near = |agent: &Agent| {
                agent.id != except
                    && (range == Fx::MAX
                        || squared(agent.position, centre) <= i128::from(range.to_bits()).pow(2))
            };
            let mut near: Vec<_> = on(&world, layers).filter(is_near).collect();
            let bodies = world.bodies().on_layers(layers).except(except);
            if range != Fx::MAX {
                assert_eq!(bodies.in_circle(centre, range).collect::<Vec<_>>(), near);
            }
            near.sort_by_key(|agent| squared(agent.position, centre));
            assert_eq!(bodies.nearest(centre, range), near.first().copied());
            assert_eq!(bodies.k_nearest(centre, 20, range), near[..near.len().min(20)]);
        }
    }
}

#[test]
fn everybodys_nearest_matches_brute_force() {
    for (seed, seekers, layers, range) in
        [(0, 1, 1, 9), (2, 1, 2, 30_000), (3, 3, 3, 4), (3, 2, 1, 20)]
    {
        let world = world(seed);
        let nearest = |seeker: Agent| {
            let others = on(&world, layers).filter(|other| other.id != seeker.id);
            let best = others.min_by_key(|other| squared(other.position, seeker.position))?;
            (squared(best.position, seeker.position) <= (range << 16) * (range << 16))
                .then_some((seeker.id, best.id))
        };
        let expected: Vec<_> = on(&world, seekers).filter_map(nearest).collect();
        let pairs = world.bodies().on_layers(layers).nearest_to_each(seekers, Fx::from_num(range));
        assert_eq!(Vec::from_iter(pairs.iter().map(|it| (it.seeker, it.nearest))), expected);
    }
}

#[test]
fn boxes_and_casts_match_brute_force() {
    let (world, mut random, mut hits) = (world(3), Random::new(0, 2, 0, 0), 0);
    let floats = |point: Vec2| (point.x.to_num::<f64>(), point.y.to_num::<f64>());
    for round in 0..300 {
        let (from, to, layers) = (point(&mut random), point(&mut random), 1 + round % 3);
        let (bodies, radius) = (world.bodies().on_layers(layers), f64::from(round % 2) * 0.73);
        let is_between = |value: Fx, a: Fx, b: Fx| (a.min(b)..=a.max(b)).contains(&value);
        let boxed = on(&world, layers).filter(|it| {
            is_between(it.position.x, from.x, to.x) && is_between(it.position.y, from.y, to.y)
        });
        assert!(bodies.in_box(from, to).eq(boxed));

        let (x, y) = floats(to - from);
        let entry = |agent: Agent| {
            let ((dx, dy), reach) =
                (floats(agent.position - from), radius + agent.radius.to_num::<f64>());
            let (along, beside) = ((dx * x + dy * y) / x.hypot(y), (dx * y - dy * x) / x.hypot(y));
            let entry = along - (reach * reach - beside * beside).sqrt();
            (dx.hypot(dy) <= reach)
                .then_some(0.0)
                .or((0.0..=x.hypot(y)).contains(&entry).then_some(entry))
        };
        let expected = on(&world, layers).filter_map(entry).min_by(f64::total_cmp);
        let hit = bodies.cast_disc(from, to, fx(radius));
        assert_eq!(hit.is_some(), expected.is_some());
        if let Some((hit, expected)) = hit.zip(expected) {
            assert!((hit.distance.to_num::<f64>() - expected).abs() < 0.01);
            assert!((entry(hit.agent).unwrap() - expected).abs() < 0.01);
            assert!((hit.point.distance(from) - hit.distance).abs() < 0.001);
            hits += 1;
        }
    }
    assert!((100..300).contains(&hits));
}

#[test]
fn the_index_follows_every_change_of_the_world() {
    let mut world = world(0);
    let count = |world: &World| world.agents_in_circle(Vec2::ZERO, fx(5.0)).count();
    let (empty, save) = (world.clone(), world.save());
    let changes: [&dyn Fn(&mut World); 3] =
        [&|world| world.clone_from(&empty), &|world| world.restore(&save).unwrap(), &|world| {
            _ = world.step(&[Action::Remove { agents: ids(0..1) }.into()])
        }];
    for change in changes {
        assert_eq!(count(&world), 0);
        world
            .step_observed(&[Spawn::at(Vec2::ZERO).into()], |_, world| assert_eq!(count(world), 1));
        assert_eq!(count(&world), 1);
        change(&mut world);
        assert_eq!(count(&world), 0);
    }
}
