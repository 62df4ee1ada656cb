//! How an agent with thin or wide queues walks up to a door.
//!
//! The tangential forces of section 4.1.4 of Pelechano, Allbeck and Badler shape a queue that comes from one
//! direction. A crowd that comes from all sides forms a half disc whatever they are. So for a thin queue the
//! agent also makes for the door's axis first, and for a wide one it keeps off that axis for longer.

use crate::base::geometry::{Segment, Unit};
use crate::base::units::METRE;
use crate::map::Clearance;
use crate::state::{Agents, TickContext};

/// The agent's heading, if its waypoint is in a portal of its room, or straight through one.
#[inline(never)]
pub(super) fn heading_to_door(
    context: TickContext<'_>,
    agents: &Agents,
    row: usize,
) -> Option<Unit> {
    let lining_up = context.setup.profile(agents.profile[row]).force_params.lining_up?;
    let rooms = (!agents.panic.get(row).grips).then(|| context.terrain.rooms())?;
    let (position, waypoint, radius) =
        (agents.position[row], agents.waypoint[row], agents.radius[row]);
    let passage = rooms.exits(rooms.at(position)?).iter().copied().find(|&passage| {
        let line = rooms.line(passage);
        line.meets(Segment::new(position, waypoint))
            || (line.nearest(waypoint) - waypoint).within(3 * radius)
    })?;
    let (forward, offset) = (rooms.forward(passage), rooms.middle(passage) - position);
    if offset.within(rooms.portal(passage).width / 2 + METRE / 2) {
        return None;
    }
    let (ahead, aside) = (forward.along(offset).max(0), forward.left().along(offset));
    let heading = (forward.times(ahead / lining_up) + forward.left().times(aside / 16)).direction();
    let step = Segment::new(position, position + heading.times(4 * radius));
    context.terrain_of(agents, row).can_slide(step, Clearance::of(radius).hard()).then_some(heading)
}
