//! What the kernel accepts. Input is checked against these once, so that no tick can overflow.
//!
//! A later release may widen a limit, but never narrows one. The range of any other parameter is in
//! the manual, and in the [`Refusal`](crate::Refusal) that a value outside it gets.

use core::ops::RangeInclusive;

use crate::base::math::{Fx, ratio};

/// The farthest a coordinate may be from zero, in metres. Open ground ends here.
pub const COORDINATE: Fx = ratio(8000, 1);
/// Ticks a second.
pub const TICK_RATE: RangeInclusive<u32> = 10..=120;
/// A body's radius, in metres.
pub const RADIUS: RangeInclusive<Fx> = ratio(1, 10)..=ratio(4, 1);
/// An agent's speed, in metres a second.
pub const SPEED: RangeInclusive<Fx> = Fx::ZERO..=ratio(24, 1);
/// How far an agent looks for neighbours, in metres.
pub const NEIGHBOR_DISTANCE: RangeInclusive<Fx> = Fx::ZERO..=ratio(60, 1);
/// How many neighbours an agent steers by.
pub(crate) const MAX_NEIGHBORS: RangeInclusive<u32> = 0..=32;
/// How far ahead an agent avoids others, in seconds.
pub(crate) const HORIZON: RangeInclusive<Fx> = ratio(1, 10)..=ratio(30, 1);
/// An acceleration limit or a friction, in metres a second squared.
pub(crate) const ACCELERATION: RangeInclusive<Fx> = ratio(1, 4)..=ratio(1000, 1);
/// A turn limit, in degrees a second.
pub(crate) const TURN_RATE: RangeInclusive<Fx> = ratio(10, 1)..=ratio(7200, 1);
/// The range of an approach, in metres.
pub const APPROACH_RANGE: RangeInclusive<Fx> = Fx::ZERO..=ratio(1000, 1);
/// The speed of an impulse or a blast before it is divided by a mass, in metres a second.
pub const IMPULSE: RangeInclusive<Fx> = Fx::ZERO..=ratio(10_000, 1);
/// The fastest that impulses and blasts move a body, in metres a second.
pub const IMPULSE_SPEED: Fx = ratio(60, 1);
/// A body's mass, against 1 by default.
pub(crate) const MASS: RangeInclusive<Fx> = ratio(1, 100)..=ratio(10_000, 1);
/// What a metre in a zone costs a path, against 1 elsewhere.
pub(crate) const ZONE_COST: RangeInclusive<Fx> = ratio(1, 10)..=ratio(100, 1);
/// A factor on speed.
pub const SPEED_FACTOR: RangeInclusive<Fx> = ratio(1, 20)..=ratio(4, 1);
/// Extroversion and carefulness.
pub(crate) const TRAIT: RangeInclusive<Fx> = ratio(-1, 1)..=ratio(1, 1);
/// The side of a cell of the dense grid, in metres.
pub(crate) const CELL_SIZE: RangeInclusive<Fx> = ratio(1, 1)..=ratio(64, 1);
/// A threshold for the share of the ground that bodies stand on.
pub(crate) const COVER: RangeInclusive<Fx> = ratio(1, 100)..=ratio(1, 1);
/// How many velocities on each axis the dense grid's graph cut chooses from.
pub(crate) const LABELS: RangeInclusive<u32> = 81..=1023;
/// The graph cut's penalty for compressing a full cell, against 1 for any other difference.
pub(crate) const INCOMPRESSIBILITY: RangeInclusive<Fx> = Fx::ZERO..=ratio(1000, 1);
/// Personal space, the radius of the waiting disc, and the meeting gap, in metres.
pub(crate) const SPACE: RangeInclusive<Fx> = Fx::ZERO..=ratio(8, 1);
/// The time for which an agent waits, stops or gathers speed, in seconds.
pub(crate) const PAUSE: RangeInclusive<Fx> = Fx::ZERO..=ratio(30, 1);
/// The angle within which an agent keeps right, in degrees.
pub(crate) const KEEP_RIGHT: RangeInclusive<Fx> = Fx::ZERO..=ratio(45, 1);
/// The weight of a change of speed, or of a turn, in the least-effort model.
pub(crate) const EFFORT: RangeInclusive<Fx> = ratio(1, 100)..=ratio(100, 1);
/// A density, in agents to the square metre.
pub(crate) const DENSITY: RangeInclusive<Fx> = Fx::ZERO..=ratio(50, 1);
/// An agent's preferred speed in the thickest crowd, in metres a second.
pub(crate) const MIN_SPEED: RangeInclusive<Fx> = ratio(1, 20)..=ratio(24, 1);
/// A level or a share, such as panic or knowledge.
pub(crate) const SHARE: RangeInclusive<Fx> = Fx::ZERO..=ratio(1, 1);
/// The time for which panic or a fall lasts, in seconds.
pub(crate) const PANIC_OR_FALL_TIME: RangeInclusive<Fx> = Fx::ZERO..=ratio(500, 1);
/// The push that an agent withstands without falling, in pushes of one agent in full panic.
pub(crate) const BALANCE: RangeInclusive<Fx> = ratio(1, 10)..=ratio(1000, 1);
/// Agents alive at once.
pub const AGENTS: u32 = 4_000_000;
/// Corners of the map, over all its polygons. Also those of all its areas of terrain.
pub const MAP_VERTICES: u32 = 4_000_000;
/// Corners of one zone or obstacle. Also the places of a situation, and the points of a stroke.
pub const POLYGON_VERTICES: u32 = 4096;
/// Crossings between the map's edges.
pub const MAP_CROSSINGS: u32 = 1 << 17;
/// Crossings between the edges of one zone or obstacle.
pub const POLYGON_CROSSINGS: u32 = 1024;
/// The side of a cell of a grid map, in metres, from 0.01.
pub const GRID_CELL: RangeInclusive<Fx> = Fx::from_bits(655)..=COORDINATE;
/// Zones at once. Every zone's id is below this.
pub const ZONES: u32 = 1 << 17;
/// Doors at once. Every door's id is below this.
pub const DOORS: u32 = 1 << 17;
/// Signals in a scenario.
pub const SIGNALS: u32 = 1 << 17;
/// Obstacles at once.
pub const OBSTACLES: u32 = 1 << 17;
/// Pieces of ground that commands have added or removed. One that a later box covers no longer counts.
pub const GROUND_EDITS: u32 = 1 << 18;
/// The bytes in a terrain's name.
pub(crate) const TERRAIN_NAME: u32 = 64;
/// The terrains that one profile has a rule for.
pub const TERRAIN_RULES: u32 = 64;
/// How far from where it is a flyer may land, in metres.
pub const LANDING_RANGE: Fx = ratio(8, 1);
/// The players' commands in one tick. Any more, in the order in which commands are applied, are
/// refused.
pub const COMMANDS: u32 = 1 << 20;
/// Commands in a scenario's schedule.
pub const SCHEDULE: u32 = 5_000_000;
/// Profiles in a scenario.
pub const PROFILES: u32 = 4096;
/// Goals that one agent has queued, or patrols between. Also the goals of a group's tour, and the
/// zones of a [`Goal::Nearest`](crate::Goal::Nearest).
pub const QUEUED_GOALS: u32 = 1024;
/// Navigation fields at once. On a large map there are fewer.
pub const FIELDS: u32 = 64;
/// Motions in a scenario.
pub const MOTIONS: u32 = 1024;
/// How long a motion takes, in seconds.
pub(crate) const DURATION: RangeInclusive<Fx> = ratio(1, 20)..=ratio(60, 1);
/// How far a motion turns, in degrees.
pub(crate) const TURN: RangeInclusive<Fx> = ratio(-180, 1)..=ratio(180, 1);
/// The slope of a behaviour's sigmoid.
pub const SLOPE: RangeInclusive<Fx> = Fx::ZERO..=ratio(1000, 1);
/// Situations at once.
pub const SITUATIONS: u32 = 65_536;
/// The rules of one situation. Also its sensors, and the parts of one rule.
pub const RULES: u32 = 32;
/// The numbers that an agent remembers in one situation.
pub const MEMORY: u8 = 8;
/// The timers that an agent has in one situation.
pub const TIMERS: u8 = 4;
/// The time of a timer, of a signal's phase, or of a group's wait at a goal, in seconds.
pub const TIMER: RangeInclusive<Fx> = Fx::ZERO..=ratio(30_000, 1);
/// The distance between two agents who stand in line, in metres.
pub(crate) const SPACING: RangeInclusive<Fx> = ratio(1, 5)..=ratio(60, 1);
/// The side of a painted cell, in metres.
pub(crate) const PAINT_CELL: RangeInclusive<Fx> = ratio(1, 128)..=ratio(64, 1);
/// Tiles of eight by eight cells with paint on them, in one layer.
pub(crate) const PAINT_TILES: u32 = 1 << 18;
/// Paint cells that one stroke may span, summed over the bounding boxes of its segments.
pub const STROKE_CELLS: u32 = 1 << 20;
/// Shortest-path trees on roadmaps at once.
pub(crate) const TREES: u32 = 64;
/// Groups at once.
pub const GROUPS: u32 = 1 << 20;
/// Observers at once.
pub const OBSERVERS: u32 = 256;
/// Bands of detail in a profile.
pub const BANDS: u32 = 8;
/// Floors and ramps in a scenario, the ground included.
pub const FLOORS: u32 = 1 << 14;
/// The height of a floor, in metres.
pub const HEIGHT: RangeInclusive<Fx> = ratio(-8000, 1)..=COORDINATE;
/// Corners of one polygon of a navigation mesh.
pub const MESH_CORNERS: u32 = 256;
/// How near two vertices of a navigation mesh have to be for welding, as seen from above, in metres.
pub(crate) const WELD: RangeInclusive<Fx> = ratio(1, 200)..=ratio(1, 2);
/// How much their heights may differ, in metres.
pub(crate) const STEP: RangeInclusive<Fx> = Fx::ZERO..=ratio(1, 1);
/// Links at once. Every link's id is below this.
pub const LINKS: u32 = 1 << 16;
/// How long a link takes, in seconds.
pub const LINK_TIME: RangeInclusive<Fx> = Fx::ZERO..=ratio(500, 1);
/// What a link costs a path, in metres of plain ground.
pub(crate) const LINK_COST: RangeInclusive<Fx> = ratio(1, 4)..=ratio(30_000, 1);
