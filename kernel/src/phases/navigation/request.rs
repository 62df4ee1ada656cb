//! What the parts of the planner share: its buffers, and the request that is being served.

use alloc::vec::Vec;

use super::wayfinding::Wayfinder;
use crate::base::geometry::Point;
use crate::base::units::Length;
use crate::map::{BodyClass, LinkWay, Terrain};
use crate::path::{DetourFinder, FirmBodies, PathCache, RefugeFinder, Sweep};
use crate::state::{GoalCensus, Hindrance, NavFlags, State, TickContext};

/// Scratch buffers for planning, reused between ticks.
#[derive(Debug, Default)]
pub(super) struct Planner {
    /// As they stand after this tick's commands.
    pub firm: FirmBodies,
    pub detours: DetourFinder,
    pub refuges: RefugeFinder,
    /// What the refuge being sought has to be clear of.
    pub sweeps: Vec<Sweep>,
    /// The work that mending new routes from end to end may still take in this tick.
    pub mending_budget: u64,
    /// The work that building flow fields and roadmaps may still take in this tick.
    pub building_budget: u32,
    /// The work that this tick's requests have left of the budget.
    pub spare_budget: u64,
    /// The route that was just found, on the sheet of its agent.
    pub corners: Vec<Point>,
    pub wayfinder: Wayfinder,
    /// How many agents share each path goal of `requests`. Counted when the first search needs it.
    pub census: GoalCensus,
    /// The rows that need a route, in the order in which they are served.
    pub requests: Vec<usize>,
    /// The classes whose stale routes are served in this tick of a series of edits.
    pub classes: Vec<BodyClass>,
    /// Whether more agents have no usable route than the budget is likely to serve.
    pub is_rushed: bool,
    /// Whether the flow fields that nobody follows have been dropped in this tick.
    pub are_fields_pruned: bool,
}

/// The planning of one agent's route.
pub(super) struct Request<'a> {
    pub context: TickContext<'a>,
    /// The map as the agent meets it.
    pub terrain: &'a Terrain,
    pub state: &'a mut State,
    pub paths: &'a mut PathCache,
    pub planner: &'a mut Planner,
    pub row: usize,
    pub position: Point,
    pub radius: Length,
    pub class: BodyClass,
    /// The work charged to the budget for this request so far, failed attempts included.
    pub work: u64,
    /// Whether the route has to lead all the way, and not a few corners at a time.
    pub is_whole: bool,
    /// The link that [`Planner::corners`] end at. At first it is that of the agent's present route.
    pub link: Option<LinkWay>,
}

/// What there is to say about the route in [`Planner::corners`].
#[derive(Clone, Copy)]
pub(super) struct Route {
    pub flags: NavFlags,
    pub hindrance: Hindrance,
}

impl From<NavFlags> for Route {
    fn from(flags: NavFlags) -> Self {
        Self { flags, hindrance: Hindrance::None }
    }
}

impl<'a> Request<'a> {
    pub fn new(
        context: TickContext<'a>,
        state: &'a mut State,
        paths: &'a mut PathCache,
        planner: &'a mut Planner,
        row: usize,
    ) -> Self {
        let agents = &state.agents;
        let terrain = context.terrain_of(agents, row);
        let (position, radius, class) =
            (agents.position[row], agents.radius[row], agents.class(context.terrains, row));
        let is_whole = agents.is(row, NavFlags::MESH_ONLY);
        let link = agents.transit.get(row).map(|transit| transit.way);
        Self {
            context,
            terrain,
            state,
            paths,
            planner,
            row,
            position,
            radius,
            class,
            work: 0,
            is_whole,
            link,
        }
    }
}
