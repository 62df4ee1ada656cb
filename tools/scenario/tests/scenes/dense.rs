use lockstride::AgentId;

use crate::{AS_IT_IS, finish, mean, run, scene, xy};

/// How much farther past the middle of the street the western crowd's foremost third has got than
/// the eastern's, ten seconds after they met.
fn lead(seed: u64, changes: &[&str]) -> f64 {
    let mut world = scene("dominance", seed, changes);
    run(&mut world, 11.0, |_| {});
    let front = |ids: std::ops::Range<u32>, way: f64| {
        let mut depths: Vec<f64> =
            ids.map(|id| way * xy(&world.agent(AgentId(id)).unwrap()).0).collect();
        depths.sort_by(f64::total_cmp);
        mean(depths.into_iter().rev().take(100))
    };
    front(0..300, 1.0) - front(300..600, -1.0)
}

#[test]
fn a_bold_crowd_pushes_into_a_shy_one_and_equal_crowds_hold_each_other() {
    let equal = ["bold", "shy"]
        .map(|name| format!("profile.{name}={{ extroversion = 0, carefulness = 0 }}"));
    let unequal: Vec<f64> = (0..20).map(|seed| lead(seed, &[])).collect();
    let control: Vec<f64> = (0..60).map(|seed| lead(seed, &[&equal[0], &equal[1]])).collect();

    let widest = control.iter().fold(0.0, |widest: f64, lead| widest.max(lead.abs()));
    assert!(unequal.iter().all(|&lead| lead > widest.max(2.0)));
    assert!(mean(control).abs() < 0.5);
}

#[test]
fn the_shy_turn_early_the_outgoing_late_and_the_careless_walk_through() {
    for seed in 0..5 {
        let mut world = scene("avoid-or-join", seed, AS_IT_IS);
        let starts: Vec<f64> = world.agents().map(|agent| xy(&agent).0).collect();
        // For each walker, how far from the crowd it left its line, and the most who were round it.
        let (mut turns, mut company) = ([None; 9], [0; 9]);
        finish(&mut world, 80.0, |world| {
            for (id, walker) in world.agents().take(9).enumerate() {
                let near = |radius| {
                    world
                        .agents_in_circle(walker.position, radius)
                        .filter(|other| other.id.0 >= 9)
                        .count()
                };
                company[id] = company[id].max(near(lockstride::Fx::from_num(1.5)));
                if turns[id].is_none() && (xy(&walker).0 - starts[id]).abs() > 0.5 {
                    let nearest = world.nearest_agent(walker.position, |other| other.id.0 >= 9);
                    turns[id] = nearest
                        .map(|other| other.position.distance(walker.position).to_num::<f64>());
                }
            }
        });

        assert!(turns[..3].iter().all(|turn| turn.unwrap() > 8.0));
        assert!(turns[3..6].iter().all(|turn| (1.0..4.0).contains(&turn.unwrap())));
        let [round, through] =
            [&company[..6], &company[6..]].map(|most| mean(most.iter().map(|&most| most as f64)));
        assert!(through > 12.0 && round < through / 2.0, "seed {seed}: {company:?}");
    }
}

#[test]
fn four_dense_crowds_get_through_each_other_sooner_than_with_steering_alone() {
    let fewer = (0..4).map(|spawn| format!("spawn.{spawn}.count=600")).collect::<Vec<_>>();
    let time = |enabled: &str| {
        let changes: Vec<&str> = fewer.iter().map(String::as_str).chain([enabled]).collect();
        // The ratio varies by a tenth from seed to seed.
        mean((1..4).map(|seed| finish(&mut scene("four-groups", seed, &changes), 300.0, |_| {})))
    };
    let (with, without) = (time("dense.enabled=true"), time("dense.enabled=false"));
    assert!(with < 0.85 * without, "{with} s against {without}");
}
