//! The union of the behaviours that an agent's situations have on.

use super::State;
use super::situation::{BehaviorSet, SituationState};
use crate::api::situation::{Behavior, BehaviorKind, Situation};
use crate::api::{MotionId, limits};
use crate::base::geometry::Point;
use crate::base::math::Fx;
use crate::map::{ZoneShape, Zones};

/// A view of the behaviours in force for one agent.
#[derive(Clone, Copy)]
pub(crate) struct ActiveBehaviors<'a> {
    state: &'a State,
    roles: &'a [SituationState],
    /// The kinds that some situation turns on and none suppresses.
    kinds: BehaviorSet,
    suppressed: BehaviorSet,
}

impl<'a> ActiveBehaviors<'a> {
    #[inline]
    pub fn of(state: &'a State, row: usize) -> Self {
        let roles = state.agents.situation_states(row);
        let (kinds, suppressed) = roles.iter().fold((0, 0), |(kinds, suppressed), role| {
            (kinds | role.kinds.0, suppressed | role.suppressed.0)
        });
        Self {
            state,
            roles,
            kinds: BehaviorSet(kinds & !suppressed),
            suppressed: BehaviorSet(suppressed),
        }
    }

    #[inline]
    pub fn has(self, kind: BehaviorKind) -> bool {
        self.kinds.has(kind)
    }

    #[inline]
    pub fn suppresses(self, kind: BehaviorKind) -> bool {
        self.suppressed.has(kind)
    }

    fn situations(self) -> impl Iterator<Item = (&'a SituationState, &'a Situation)> {
        self.roles.iter().map(move |role| (role, &*self.state.globals.situations[&role.situation]))
    }

    /// The motions that the agent's situations add to its motion graph. A motion may come twice.
    pub fn motions(self) -> impl Iterator<Item = MotionId> {
        self.situations()
            .flat_map(|(_, situation)| situation.motions.iter().copied())
            .chain(self.performed())
    }

    /// The motions that active [`Behavior::Perform`]s list.
    pub fn performed(self) -> impl Iterator<Item = MotionId> {
        let lists = self.behaviors().filter_map(|(behavior, ..)| {
            if let Behavior::Perform(motions) = behavior { Some(motions) } else { None }
        });
        lists.flatten().copied()
    }

    /// Each active behaviour with the situation that it comes from, by rising situation id and then
    /// in the order of the rules.
    pub fn behaviors(
        self,
    ) -> impl Iterator<Item = (&'a Behavior, &'a SituationState, &'a Situation)> {
        self.situations().flat_map(move |(role, situation)| {
            let rules = situation
                .rules
                .iter()
                .enumerate()
                .filter(|(index, _)| (role.rules >> index) & 1 == 1);
            let behaviors = rules
                .flat_map(|(_, rule)| &rule.behaviors)
                .filter(move |behavior| self.has(behavior.kind()));
            behaviors.map(move |behavior| (behavior, role, situation))
        })
    }

    /// The product of the active speed behaviours, clamped to [`limits::SPEED_FACTOR`].
    #[inline]
    pub fn speed_factor(self) -> Fx {
        if !self.has(BehaviorKind::Speed) {
            return Fx::ONE;
        }
        let factors = self.behaviors().filter_map(|(behavior, ..)| {
            if let Behavior::Speed(factor) = behavior { Some(*factor) } else { None }
        });
        factors
            .fold(Fx::ONE, Fx::saturating_mul)
            .clamp(*limits::SPEED_FACTOR.start(), *limits::SPEED_FACTOR.end())
    }

    #[inline]
    pub fn has_fence(self) -> bool {
        self.has(BehaviorKind::StayIn) || self.has(BehaviorKind::KeepOut)
    }

    /// The zones that the agent, at `position`, is outside of and has to keep out of, each with the situation
    /// that says so.
    pub fn forbidden_zones(
        self,
        zones: &'a Zones,
        position: Point,
    ) -> impl Iterator<Item = (&'a ZoneShape, &'a Situation)> {
        self.behaviors().filter_map(move |(behavior, _, situation)| match *behavior {
            Behavior::KeepOut(zone) if !zones.get(zone).contains(position) => {
                Some((zones.get(zone), situation))
            }
            _ => None,
        })
    }

    /// Whether a move between `from` and `to` would leave a `StayIn` area or enter a `KeepOut`
    /// zone.
    #[inline]
    pub fn is_fenced(self, zones: &Zones, from: Point, to: Point) -> bool {
        self.has_fence()
            && self.behaviors().any(|(behavior, _, situation)| match *behavior {
                Behavior::StayIn(None) => {
                    !situation.covers(zones, to) && situation.covers(zones, from)
                }
                Behavior::StayIn(Some(zone)) => {
                    !zones.get(zone).contains(to) && zones.get(zone).contains(from)
                }
                Behavior::KeepOut(zone) => {
                    zones.get(zone).contains(to) && !zones.get(zone).contains(from)
                }
                _ => false,
            })
    }
}
