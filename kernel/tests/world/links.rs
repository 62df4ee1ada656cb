//! Jumps, ladders, lifts and teleporters.

use lockstride::diagnostics::Checker;
use lockstride::math::ratio;
use lockstride::{
    Action, AgentId, AgentState, Command, Event, Fx, Link, LinkId, Map, OnArrival, Polygon,
    Profile, Scenario, Spawn, Vec2, WaitReason, World,
};

const FIRST: AgentId = AgentId(0);
const LINK: LinkId = LinkId(0);

/// Two corridors of `width` in a row, with a gap from x = 20 to 22, and a link of one second over it.
fn gap(width: f64, change: impl FnOnce(&mut Link)) -> Scenario {
    let part =
        |x| Polygon::new(Polygon::rect(Vec2::new(x, -width / 2.0), Vec2::new(x + 20, width / 2.0)));
    let mut scenario = Scenario::new(Map::new([part(0), part(22)]));
    let mut link = Link::new("link", Vec2::new(19.5, 0), Vec2::new(22.5, 0), Fx::ONE);
    change(&mut link);
    scenario.add_link(link);
    scenario
}

fn crossing(from: i32, to: i32, count: u32) -> Spawn {
    Spawn::at(Vec2::new(from, 0)).count(count).goal(Vec2::new(to, 0)).on_arrival(OnArrival::Leave)
}

/// Steps for `ticks` under every invariant, with `commands` in the first, and shows `watch` each tick.
fn run(world: &mut World, commands: &[Command], ticks: u32, mut watch: impl FnMut(&World)) {
    let mut checker = Checker::default();
    for tick in 0..ticks {
        checker.step(world, if tick == 0 { commands } else { &[] }).unwrap();
        watch(world);
    }
}

fn state(world: &World) -> AgentState {
    world.agent(FIRST).unwrap().state
}

#[test]
fn a_link_takes_its_time_and_reports_its_start_progress_and_end() {
    let (mut world, mut events, mut shares) =
        (World::new(&gap(4.0, |_| {})).unwrap(), Vec::new(), Vec::new());
    run(&mut world, &[crossing(17, 26, 1).into()], 200, |world| {
        let is_of_link = |it: &&Event| matches!(it, Event::EnteredLink(..) | Event::LeftLink(..));
        events.extend(
            world.report().events.iter().filter(is_of_link).map(|it| (world.tick(), it.clone())),
        );
        if let Some(ride) = world.link_progress(FIRST) {
            let expected = ride.from.x + (ride.to.x - ride.from.x) * ride.progress;
            assert!(world.agent(FIRST).unwrap().location.at.x.dist(expected) < 0.001);
            assert_eq!(state(world), AgentState::OnLink);
            shares.push(ride.progress);
        }
    });
    let start = events[0].0;
    assert_eq!(
        events,
        [(start, Event::EnteredLink(FIRST, LINK)), (start + 30, Event::LeftLink(FIRST, LINK))]
    );
    assert!(shares.is_sorted() && shares[0] == 0 && shares[15] == 0.5);
    assert_eq!(world.agents().len(), 0);
}

#[test]
fn a_link_leads_one_way_and_only_for_its_layers() {
    let mut scenario = gap(4.0, |link| link.layers = 2);
    let mut climber = Profile::new("climber", ratio(1, 4), ratio(2, 1));
    climber.layers = 2;
    let climber = scenario.add_profile(climber);
    let mut world = World::new(&scenario).unwrap();
    let spawns = [
        crossing(15, 26, 1),
        crossing(26, 15, 1).profile(climber),
        crossing(13, 28, 1).profile(climber),
    ];
    run(&mut world, &spawns.map(Command::from), 400, |_| {});
    let left: Vec<_> = world.agents().map(|agent| (agent.id.0, agent.state)).collect();
    assert_eq!(left, [(0, AgentState::Unreachable), (1, AgentState::Unreachable)]);
}

#[test]
fn a_path_takes_the_cheaper_of_walking_and_a_chain_of_links() {
    for (cost, taken) in [(30, vec![LINK, LinkId(1)]), (46, vec![])] {
        let mut scenario = Scenario::default();
        for (from, to) in [((0, 5), (50, 200)), ((50, 201), (100, 5))] {
            let mut link =
                Link::new("", Vec2::new(from.0, from.1), Vec2::new(to.0, to.1), Fx::ZERO);
            link.cost = Some(ratio(cost, 1));
            scenario.add_link(link);
        }
        let mut world = World::new(&scenario).unwrap();
        let path = world.find_path(Vec2::ZERO, &Vec2::new(100, 0).into(), ratio(1, 4)).unwrap();
        assert_eq!(Vec::from_iter(path.links.iter().map(|it| it.link)), taken);
        assert!(path.reaches_goal && path.points.last() == Some(&Vec2::new(100, 0)));
        run(&mut world, &[crossing(0, 100, 6).into()], 500, |_| {});
        assert_eq!(world.agents().len() == 0, !taken.is_empty());
    }
}

#[test]
fn a_crowd_queues_for_a_link_and_keeps_it_full_but_no_fuller() {
    let (mut world, mut busy, mut has_queued) =
        (World::new(&gap(6.0, |it| it.capacity = Some(2))).unwrap(), 0, false);
    run(&mut world, &[crossing(16, 26, 30).into()], 630, |world| {
        let riders = world.agents().filter(|agent| agent.state == AgentState::OnLink).count();
        assert!(riders <= 2);
        busy += riders;
        has_queued |=
            world.agents().any(|it| world.wait_reason(it.id) == Some(WaitReason::Link(LINK)));
    });
    assert_eq!((world.agents().len(), busy, has_queued), (0, 30 * 30, true));
}

#[test]
fn queues_that_fill_both_ends_of_a_ladder_still_get_through() {
    let mut world =
        World::new(&gap(1.1, |it| (it.capacity, it.both_ways) = (Some(1), true))).unwrap();
    run(&mut world, &[crossing(16, 41, 14).into(), crossing(26, 1, 14).into()], 3600, |_| {});
    assert_eq!(world.agents().len(), 0);
}

#[test]
fn an_agent_waits_on_a_link_for_its_host_and_for_a_free_place() {
    let mut scenario = gap(4.0, |link| link.holds = true);
    scenario.map.polygons[1] =
        Polygon::new(Polygon::rect(Vec2::new(22.1, -0.4), Vec2::new(22.9, 0.4)));
    scenario.at_tick(0, Spawn::at(Vec2::new(18, 0)).goal(Vec2::new(22.5, 0)));
    let mut world = World::new(&scenario).unwrap();
    let blocker =
        [Spawn::at(Vec2::new(22.5, 0)).into(), Action::EndLink { agents: vec![FIRST] }.into()];
    for commands in [&[][..], &blocker] {
        run(&mut world, commands, 400, |_| {});
        assert_eq!(world.link_progress(FIRST).unwrap().progress, 1);
    }
    run(&mut world, &[Action::Remove { agents: vec![AgentId(1)] }.into()], 40, |_| {});
    assert_eq!(state(&world), AgentState::Arrived);
}

#[test]
fn routes_follow_a_link_that_is_shut_opened_removed_and_added_and_its_riders_finish() {
    let scenario = gap(4.0, |_| {});
    let add = Action::AddLink { id: LINK, link: scenario.links[0].clone().into() };
    for [take, give] in [
        [Action::CloseLink { link: LINK }, Action::OpenLink { link: LINK }],
        [Action::RemoveLink { id: LINK }, add],
    ] {
        let mut world = World::new(&scenario).unwrap();
        run(&mut world, &[crossing(15, 24, 1).into(), crossing(19, 24, 1).into()], 20, |_| {});
        assert!(world.link_progress(AgentId(1)).is_some());
        run(&mut world, &[take.into()], 200, |_| {});
        assert_eq!((world.agents().len(), state(&world)), (1, AgentState::Unreachable));
        run(&mut world, &[give.into()], 200, |_| {});
        assert_eq!(world.agents().len(), 0);
    }
}

#[test]
fn an_order_on_a_link_takes_effect_after_the_landing() {
    let mut world = World::new(&gap(4.0, |link| link.both_ways = true)).unwrap();
    run(&mut world, &[crossing(19, 30, 1).into()], 20, |_| {});
    let mut farthest = Fx::ZERO;
    run(&mut world, &[Command::move_to([FIRST], Vec2::new(17, 0))], 150, |world| {
        farthest = farthest.max(world.agent(FIRST).unwrap().position.x);
    });
    assert_eq!((farthest, state(&world)), (ratio(45, 2), AgentState::Arrived));
}
