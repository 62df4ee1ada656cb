//! The priority rules of type 1, for two agents that would collide.

use crate::base::geometry::{Point, Unit};
use crate::base::randomness::mix;
use crate::base::units::{COARSE, Fraction, METRE, Speed, mm};
use crate::phases::steering::SteeringInput;
use crate::spatial::{MoveMode, PRIORITY_MASK};

/// The sine of the angle within which two headings count as collinear: 20°.
const COLLINEAR: Fraction = Fraction(5604);

/// What one agent of the pair is to do.
#[derive(PartialEq)]
pub(super) enum Verdict {
    /// Carry on unchanged.
    Pass,
    /// Go round the other agent.
    Turn,
    /// Go no faster than this, which may be zero.
    Slow(Speed),
}

/// The verdict for the body at the sorted index `own`. Each of the two evaluates the rules alone, and their
/// verdicts agree.
#[inline]
pub(super) fn verdict(input: &SteeringInput<'_>, own: usize, other: usize) -> Verdict {
    let (grid, bodies) = (input.grid, [&input.grid.bodies[own], &input.grid.bodies[other]]);
    // The agent goes round a neighbour that stands, whatever that one's preferred velocity.
    if grid.velocity(other).within(mm(100)) {
        return Verdict::Turn;
    }
    let (ours, theirs) = (input.preferred(own), input.preferred(other));
    let (offset, radii) =
        (grid.position(other) - grid.position(own), bodies[0].radius + bodies[1].radius);
    let ranks = [own, other].map(|index| {
        (grid.bodies[index].mode == MoveMode::Heedless, grid.records[index][3] & PRIORITY_MASK)
    });
    let loses_toss = || {
        let [one, two] = bodies.map(|body| u64::from(input.state.agents.id[body.agent as usize]));
        let toss = mix(mix(input.setup.random.0, one.max(two)), one.min(two)) >> 63;
        (toss == 0) == (one < two)
    };
    if ours.heading.sin(theirs.heading).abs() < COLLINEAR {
        if ours.heading.cos(theirs.heading) < Fraction::ZERO {
            let gives_way = ranks[0] < ranks[1]
                || (ranks[0] == ranks[1] && (theirs.model != ours.model || loses_toss()));
            return if gives_way { Verdict::Turn } else { Verdict::Pass };
        }
        // The agent behind closes the gap in about half a second, and then goes no faster than the one in front.
        let gap = (ours.heading.along(offset) - radii / 4 * 5).clamp(0, 8 * METRE);
        let is_behind = (ours.heading.point() + theirs.heading.point()).dot(offset) > 0;
        let speed = ours.heading.along(grid.velocity(other)).max(0) + 2 * gap;
        return if is_behind { Verdict::Slow(speed) } else { Verdict::Pass };
    }
    // An agent that is already in the other's path goes first, since stopping would not help.
    let blocks = |heading: Unit, offset: Point| {
        heading.along(offset) > 0 && heading.left().along(offset).abs() < radii
    };
    let claims = [
        (blocks(theirs.heading, Point::ZERO - offset), ranks[0], ours.pace >> COARSE),
        (blocks(ours.heading, offset), ranks[1], theirs.pace >> COARSE),
    ];
    let stops = claims[0] < claims[1] || (claims[0] == claims[1] && loses_toss());
    if stops { Verdict::Slow(0) } else { Verdict::Pass }
}
