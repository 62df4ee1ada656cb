//! Heading off a target that runs, and keeping up with it.

use super::{Guide, STAY_MS};
use crate::base::geometry::{Point, Segment, root};
use crate::base::units::{Length, METRE, Speed};
use crate::state::ApproachFlags;

/// The farthest ahead that an agent reckons with a target's velocity, in 1/65,536 s.
const LONGEST_LEAD: i64 = 6 << 16;

impl Guide<'_> {
    pub(super) fn chase(&mut self) {
        self.approach.flags -= ApproachFlags::CROWDED_OUT | ApproachFlags::FAILED;
        let (centre, floors) = (self.target.nearest(self.position), self.target.sight.floors());
        if self.is_near() {
            // The agent keeps its bearing from the target, deep enough in range to stand for a while.
            let (range, min_range) = (self.approach.range, self.approach.min_range);
            let stay = self.target.velocity.scaled(STAY_MS * 5 / 4, 1000).length();
            let depth = stay.min((range - min_range) / 2);
            let gap = self.gap.max(min_range + depth).min(range - depth);
            let outward = self.target.floors.sheets().offset(centre, self.position).direction();
            let place = centre + outward.times(self.target.radius + gap + self.radius);
            self.head_for(floors.end_of(centre, place + self.lead(centre, place)), true);
        } else if self.state.agents.is_on_last_leg(self.row) {
            self.head_for(floors.end_of(centre, centre + self.lead(centre, centre)), false);
        } else {
            // A horde shares its searches only if all have one goal.
            self.head_for(centre, false);
        }
    }

    /// How far the target, now at `centre`, runs before the agent can be at `place`, which moves with it.
    fn lead(&self, centre: Point, place: Point) -> Point {
        let (agents, setup) = (&self.state.agents, self.context.setup);
        let (velocity, rate) = (self.target.velocity, setup.clock.rate);
        let (heading, speed) = velocity.polar();
        let time = time_to_meet(
            setup.floors().sheets().offset(self.position, place),
            velocity,
            agents.speed[self.row],
        );
        let run = (i64::from(speed) * time) >> 16;
        // An agent that brakes for its goal has to aim that much farther, or it would never catch up.
        let braking = setup
            .profile(agents.profile[self.row])
            .acceleration
            .map_or(0, |limit| i64::from(speed).pow(2) * 2 / (3 * i64::from(limit * rate)));
        let run = (run + braking).clamp((speed / rate).into(), 128 * i64::from(METRE)) as Length;
        let wall = self.target.sight.first_hit(Segment::new(centre, centre + heading.times(run)));
        let room = wall.map_or(run, |(wall, _)| (wall - centre).length() - self.radius);
        heading.times(room.max(0))
    }
}

/// The time in which a walker at `speed` meets a point that is `offset` from it and moves at `velocity`, in
/// 1/65,536 s, and at most [`LONGEST_LEAD`].
fn time_to_meet(offset: Point, velocity: Point, speed: Speed) -> i64 {
    let (toward, distance) = offset.polar();
    // The walker matches the velocity across the line between the two, and closes in with the rest.
    let across = i64::from(toward.left().along(velocity));
    let closing = root(i64::from(speed).pow(2) - across.pow(2)) - toward.along(velocity);
    ((i64::from(distance) << 16) / i64::from(closing.max(speed / 4).max(1))).min(LONGEST_LEAD)
}
