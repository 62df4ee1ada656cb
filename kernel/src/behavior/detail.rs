//! Which band of detail each agent is in, by its distance to the nearest observer.

use super::begin_grace;
use crate::commands::{Disc, Occupancy};
use crate::geometry::Point;
use crate::math::Purpose;
use crate::setup::Setup;
use crate::state::{Agents, Course, Gait, State};
use crate::{Band, Model, limits};

/// How often it is worked out, in milliseconds.
const ROUND: i32 = 200;

pub(crate) fn choose_detail(setup: &Setup, state: &mut State) {
    if !setup.has_detail || !state.tick.is_multiple_of(setup.clock.ticks(ROUND).into()) {
        return;
    }
    let (agents, mut solid) = (&mut state.agents, None);
    let mut observers = [Point::ZERO; limits::OBSERVERS as usize];
    observers.iter_mut().zip(state.globals.observers.values()).for_each(|(slot, &at)| *slot = at);
    let count = state.globals.observers.len().min(observers.len());
    for row in 0..agents.len() {
        let (profile, now) = (
            &setup.scenario.profiles[usize::from(agents.profile[row])],
            usize::from(agents.band.get(row)),
        );
        let nearest = observers[..count]
            .iter()
            .map(|&observer| (observer - agents.position[row]).length_squared())
            .min()
            .unwrap_or(i64::MAX);
        let is_past = |&(index, band): &(usize, &Band)| {
            let start = if index < now || state.tick == 0 {
                band.beyond
            } else {
                band.beyond + profile.detail_margin
            };
            nearest >= i64::from(start.to_bits()).pow(2)
        };
        let band = profile.detail.iter().enumerate().take_while(is_past).count();
        if band == now {
            continue;
        }
        let model = band.checked_sub(1).map_or(profile.model, |index| profile.detail[index].model);
        if setup.is_ghost(agents, row) && model != Model::None {
            let solid = solid.get_or_insert_with(|| {
                Occupancy::new(agents, |other| !setup.is_ghost(agents, other))
            });
            if !emerge(setup, agents, (row, state.tick), solid) {
                continue;
            }
        }
        agents.band.set(row, band as u8);
        agents.gait.set(row, Gait::default());
    }
    agents.band.prune();
}

/// Makes room among the `solid` for one who has passed through others so far. A slight overlap eases apart.
/// One who is deep in another walks out of it first, so that a pile never has to burst. Returns whether
/// it is solid now.
fn emerge(
    setup: &Setup,
    agents: &mut Agents,
    (row, tick): (usize, u32),
    solid: &mut Occupancy,
) -> bool {
    let disc = Disc::of(agents, row);
    if !solid.is_free(setup, Disc { radius: disc.radius / 4 * 3, ..disc }) {
        if agents.is(row, Course::SETTLED | Course::REACHED) || !agents.order[row].has_goal() {
            let spell = tick / u32::from(setup.clock.ticks(4000));
            let way = setup.random(spell, disc.id, Purpose::Emergence).angle().into();
            if !agents.is_firm(row) {
                (agents.press_way[row], agents.press_ticks[row]) =
                    (way, setup.clock.ticks(ROUND) + 1);
                agents.unmark(row, Course::SETTLED);
            }
        }
        return false;
    }
    if !solid.is_free(setup, disc) {
        begin_grace(setup, agents, row);
    }
    solid.insert(disc);
    true
}
