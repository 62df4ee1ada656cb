//! What panic does to a preferred motion (section 4.1.7 of Pelechano, Allbeck and Badler).

use crate::base::geometry::Unit;
use crate::base::randomness::Purpose;
use crate::base::units::{Fraction, UNIT};
use crate::state::{Agents, PANIC_PERIOD_MS, Setup};

/// Returns a panicked agent's heading, and the `panic_boost` that shortens its horizon.
///
/// In full panic the heading strays at random by up to 18°. The straying fades out between 6 m and
/// 2 m from the waypoint, so that the agent still finds doors and corners.
pub(crate) fn apply_panic(
    setup: &Setup,
    tick: u32,
    agents: &Agents,
    row: usize,
    heading: Unit,
    waypoint_range: u8,
) -> (Unit, u8) {
    let (id, Fraction(level)) = (agents.id[row], agents.panic.get(row).level());

    let most = level / 3 * (i32::from(waypoint_range) - 8).clamp(0, 16) / 16;
    let moment = tick.wrapping_add(id) / setup.clock.period_of_ms(PANIC_PERIOD_MS);
    let sin =
        setup.random.draws(moment, id, Purpose::Wobble).below(2 * most as u64 + 1) as i32 - most;
    (heading.turned(Unit { x: UNIT as i16, y: sin as i16 }), (level >> 7) as u8)
}
