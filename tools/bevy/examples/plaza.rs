//! Two crowds cross a plaza, and a click sends the blue one somewhere else.
//!
//! `cargo run --release --example plaza --features window`

use bevy::color::palettes::css;
use bevy::prelude::*;
use bevy_lockstride::lockstride::{Command, ProfileId};
use bevy_lockstride::{
    Agent, Crowd, CrowdScenario, CrowdSpace, LockstrideGizmosPlugin, LockstridePlugin,
};

const PIXELS_PER_METRE: f32 = 30.0;
const BLUE: ProfileId = ProfileId(0);

fn main() {
    App::new()
        .add_plugins((
            DefaultPlugins,
            LockstridePlugin::default(),
            LockstrideGizmosPlugin::default(),
        ))
        .insert_resource(Time::<Fixed>::from_hz(30.0))
        .add_systems(Startup, load)
        .add_systems(Update, (dress, order))
        .run();
}

fn load(mut commands: Commands, assets: Res<AssetServer>) {
    commands.spawn(Camera2d);
    commands.spawn(CrowdScenario::new(
        assets.load("plaza.crowd.toml"),
        CrowdSpace::xy(PIXELS_PER_METRE),
    ));
}

/// The plug-in spawns an entity for each agent, and the game gives it a look.
fn dress(mut commands: Commands, new: Query<(Entity, &Agent), Added<Agent>>) {
    for (entity, agent) in &new {
        let colour = if agent.profile == BLUE { css::DODGER_BLUE } else { css::ORANGE };
        let side = agent.radius.to_num::<f32>() * 1.4 * PIXELS_PER_METRE;
        commands.entity(entity).insert(Sprite::from_color(colour, Vec2::splat(side)));
    }
}

fn order(
    mouse: Res<ButtonInput<MouseButton>>,
    window: Single<&Window>,
    camera: Single<(&Camera, &GlobalTransform)>,
    mut crowd: Single<&mut Crowd>,
    agents: Query<&Agent>,
) {
    let click = window.cursor_position().filter(|_| mouse.just_pressed(MouseButton::Left));
    let point = click.and_then(|it| camera.0.viewport_to_world_2d(camera.1, it).ok());
    if let Some(goal) = point.and_then(|it| crowd.place(it.extend(0.0))) {
        let squad = agents.iter().filter(|it| it.profile == BLUE).map(|it| it.id);
        crowd.push(Command::move_to(Vec::from_iter(squad), goal));
    }
}
