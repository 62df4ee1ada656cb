//! What sets an agent apart from one that simply walks to its waypoint.
//!
//! The fast path and the general path of route following share this one predicate. Only an agent
//! with no [`Features`] can take the fast path, and the general path applies a feature's rule only
//! to an agent that has its flag. So a new feature is a flag here and a rule in the general path,
//! and the fast path needs no change. A rule that ignored its flag would be skipped by the fast
//! path, so debug builds compare the two paths for every agent.

use bitflags::bitflags;

use crate::state::{
    Agents, Headway, Hindrance, NavFlags, Order, Panic, Setup, TickContext, TransitStage,
};

/// The navigation flags that do not change how an agent walks toward a distant waypoint.
const PLAIN: NavFlags = NavFlags::PARTIAL
    .union(NavFlags::DEMOTED)
    .union(NavFlags::MESH_ONLY)
    .union(NavFlags::STALE)
    .union(NavFlags::LOST);

bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq)]
    pub(super) struct Features: u16 {
        /// The agent has a navigation flag that changes how it walks: any but those of
        /// [`PLAIN`].
        const NAV_FLAGS = 1;
        /// The agent's order is not to go to a point or a zone.
        const OTHER_ORDER = 1 << 1;
        /// The agent is pressed, and has a direction to give way in.
        const GIVING_WAY = 1 << 2;
        /// The agent is easing out of an overlap.
        const GRACE = 1 << 3;
        /// Some zone has a speed factor, or some terrain has one for the agent, wherever it is.
        const ZONE_SPEED = 1 << 4;
        const FALLEN = 1 << 5;
        const PANIC = 1 << 6;
        /// The agent keeps to the pace of its group.
        const FLOCKING = 1 << 7;
        const SITUATION = 1 << 8;
        /// The agent is in a motion that it has to finish, such as sitting.
        const BUSY = 1 << 9;
        /// The agent's acceleration is limited, so it brakes ahead of corners and of its goal.
        const BRAKES = 1 << 10;
        /// The watchdog has the agent walk straight on.
        const HEEDLESS = 1 << 11;
        /// The agent forms thin or wide queues.
        const QUEUE_SHAPE = 1 << 12;
        /// The agent stands in the queue for a link, or is on one.
        const AT_LINK = 1 << 13;
        /// The agent is on a ramp, and some ramp changes speeds.
        const RAMP = 1 << 14;
    }
}

impl Features {
    /// These flags if `holds`, and otherwise none, without a branch.
    #[inline(always)]
    fn when(self, holds: bool) -> Self {
        Self::from_bits_retain(self.bits() * u16::from(holds))
    }

    /// Fills in the features of the rows from `first` on.
    #[inline(always)]
    pub fn find(context: TickContext<'_>, agents: &Agents, first: usize, all: &mut [Self]) {
        let rows = first..first + all.len();
        let (courses, orders) = (&agents.course[rows.clone()], &agents.order[rows.clone()]);
        let (press_ways, graces) = (&agents.press_way[rows.clone()], &agents.grace[rows]);
        let common = Self::ZONE_SPEED.when(context.terrain.zones().changes_speed());
        // This loop has no branch, so that it is vectorised.
        for (index, features) in all.iter_mut().enumerate() {
            let unusual = courses[index] - PLAIN;
            let is_plain_order = matches!(orders[index], Order::Point { .. } | Order::Zones { .. });
            *features = common
                | Self::NAV_FLAGS.when(!unusual.is_empty())
                | Self::OTHER_ORDER.when(!is_plain_order)
                | Self::GIVING_WAY.when(press_ways[index].to_word() != 0)
                | Self::GRACE.when(graces[index] != 0);
        }
        Self::add_rare(context.setup, agents, first, all);
    }

    /// Adds the features that most scenarios lack. A sparse column that is not in use costs
    /// nothing.
    #[inline(never)]
    fn add_rare(setup: &Setup, agents: &Agents, first: usize, all: &mut [Self]) {
        Self::FALLEN.add(all, first, agents.down.values(), |&ticks| ticks != 0);
        Self::HEEDLESS.add(all, first, agents.headway.values(), |headway| {
            headway.strikes() >= Headway::HEEDLESS
        });
        Self::HEEDLESS.add(all, first, agents.hindrance.values(), |&it| it == Hindrance::Carried);
        Self::PANIC.add(all, first, agents.panic.values(), |&panic| panic != Panic::default());
        Self::FLOCKING.add(all, first, agents.member.values(), |member| {
            member.is_some_and(|member| member.pace.is_some())
        });
        Self::SITUATION.add(all, first, agents.roles.values(), |roles| !roles.is_empty());
        Self::BUSY.add(all, first, agents.act.values(), |&act| setup.motion_table.is_busy(act));
        Self::AT_LINK.add(all, first, agents.transit.values(), |transit| {
            transit.is_some_and(|transit| transit.stage != TransitStage::Heading)
        });
        if setup.floors().changes_speed() {
            Self::RAMP
                .add(all, first, &agents.position, |&position| setup.floors().is_on_ramp(position));
        }
        if setup.has_queue_shapes {
            Self::QUEUE_SHAPE.add(all, first, &agents.profile, |&profile| {
                setup.profile(profile).force_params.lining_up.is_some()
            });
        }
        if setup.has_terrain_speeds {
            Self::ZONE_SPEED.add(all, first, &agents.profile, |&profile| {
                !setup.profile(profile).terrain_speeds.is_empty()
            });
        }
        if setup.has_limits {
            Self::BRAKES.add(all, first, &agents.profile, |&profile| {
                setup.profile(profile).acceleration.is_some()
            });
        }
    }

    /// Adds this flag for the rows, from `first` on, whose value in `column` passes `test`.
    #[inline(always)]
    fn add<T>(self, all: &mut [Self], first: usize, column: &[T], test: impl Fn(&T) -> bool) {
        for (features, value) in all.iter_mut().zip(column.get(first..).unwrap_or(&[])) {
            *features |= self.when(test(value));
        }
    }
}
