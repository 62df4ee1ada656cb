//! Adding and changing profiles during a game.

use lockstride::{
    Action, AgentId, Command, Event, Map, Polygon, Profile, ProfileId, Refusal, Scenario, Spawn,
    World,
};

use crate::{Game, fx, ids, rect, two_rooms, xy};

fn upgrade(radius: f64, speed: f64) -> Action {
    let profile = Profile::new("upgrade", fx(radius), fx(speed)).into();
    Action::ChangeProfile { id: ProfileId(0), profile }
}

fn refusal(world: &mut World, action: Action) -> Refusal {
    match world.step(&[action.into()]).events {
        [Event::Refused(_, cause)] => cause.clone(),
        other => panic!("{other:?}"),
    }
}

#[test]
fn an_upgrade_reaches_all_who_have_the_profile_but_spares_their_own_values() {
    let mut scenario = Scenario::default();
    let other = scenario.add_profile(Profile::new("other", fx(0.3), fx(1.0)));
    scenario.at_tick(0, Spawn::at(xy(0.0, 0.0)).count(12));
    scenario.at_tick(0, Spawn::at(xy(9.0, 0.0)).radius(fx(0.2)).speed(fx(0.5)));
    scenario.at_tick(0, Spawn::at(xy(9.0, 9.0)).profile(other));
    let mut game = Game::new(&scenario);
    game.order(upgrade(0.5, 3.0));
    game.order(Spawn::at(xy(-9.0, 0.0)).goal(xy(-39.0, 0.0)));
    let body = |id| (game.agent(id).radius, game.agent(id).speed);
    let expected = [(0.5, 3.0), (0.2, 0.5), (0.3, 1.0), (0.5, 3.0)];
    assert_eq!([0, 12, 13, 14].map(body), expected.map(|(radius, speed)| (fx(radius), fx(speed))));
    assert_eq!(game.world.profiles()[0].name, "default");
    assert_eq!(*game.world.scenario(), scenario);
    let seconds = game.finish(11.0, |_| {});
    assert!(seconds > 9.0, "{seconds}");
}

#[test]
fn an_added_profile_can_be_used_in_the_same_tick_and_by_the_schedule() {
    let add = Action::AddProfile { profile: Profile::new("ogre", fx(1.0), fx(2.0)).into() };
    let ogre = Spawn::at(xy(0.0, 0.0)).profile(ProfileId(1));
    let mut world = World::new(&Scenario::default()).unwrap();
    world.step(&[add.clone().into(), ogre.clone().into()]);
    assert_eq!(world.find_profile("ogre"), Some(ProfileId(1)));
    assert_eq!(world.agent(AgentId(0)).unwrap().radius, 1);
    assert_eq!(refusal(&mut world, add.clone()), Refusal::ProfileExists(ProfileId(1)));

    let mut scenario = Scenario::default();
    scenario.at_tick(0, add);
    scenario.at_tick(0, ogre);
    assert_eq!(World::new(&scenario).unwrap().agent(AgentId(0)).unwrap().radius, 1);
}

#[test]
fn an_upgrade_that_is_refused_changes_nothing() {
    let mut scenario = Scenario::new(Map::new([Polygon::new(rect(0.0, 0.0, 3.0, 3.0))]));
    scenario.at_tick(0, Spawn::at(xy(1.5, 1.5)).count(9));
    let mut world = World::new(&scenario).unwrap();
    let mut control = world.clone();
    assert_eq!(refusal(&mut world, upgrade(1.0, 1.0)), Refusal::NoRoom);
    assert!(matches!(
        refusal(&mut world, upgrade(0.25, -1.0)),
        Refusal::OutOfRange { key: "speed", .. }
    ));
    control.step(&[]);
    assert_eq!(control.step(&[]).hash, world.hash());
    assert_eq!(world.profiles(), scenario.profiles);
}

#[test]
fn saves_and_rollback_cross_an_upgrade_in_both_directions() {
    let mut scenario = two_rooms(2.0, 2.0);
    scenario.at_tick(0, Spawn::at(xy(4.0, 5.0)).count(10));
    let mut world = World::new(&scenario).unwrap();
    world.step(&[Command::move_to(ids(0..10), xy(18.0, 5.0))]);
    let before = world.clone();
    let mut profile = Profile::new("", fx(0.3), fx(2.0));
    profile.temper.knowledge = Some(fx(0.5));
    world.step(&[Action::ChangeProfile { id: ProfileId(0), profile: profile.into() }.into()]);
    assert_eq!([&before, &world].map(|world| world.save()[8]), [1, 2], "the format version");

    let played = |mut world: World| (0..60).map(|_| world.step(&[]).hash).collect::<Vec<_>>();
    for (from, to) in [(&before, &world), (&world, &before)] {
        let (mut copied, mut restored) = (from.clone(), from.clone());
        copied.clone_from(to);
        restored.restore(&to.save()).unwrap();
        assert_eq!((copied.profiles(), restored.profiles()), (to.profiles(), to.profiles()));
        assert_eq!([played(copied), played(restored)], [(); 2].map(|()| played(to.clone())));
    }
}
