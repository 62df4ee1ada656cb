//! Which band of detail each agent is in, by its distance to the nearest observer.

use crate::api::{Band, Model, limits};
use crate::base::geometry::{Point, Rect};
use crate::base::randomness::Purpose;
use crate::spatial::{Disc, Occupancy};
use crate::state::{Agents, NavFlags, Setup, State, SteeringMemory, begin_grace};

/// The time between two updates of the bands, in milliseconds.
const ROUND: i32 = 200;
/// The number of rows that [`find_watched`] tests against the observers at once.
const BLOCK: usize = 64;

/// Moves each agent to the band of detail for its distance to the nearest observer.
pub(crate) fn choose_detail(setup: &Setup, state: &mut State) {
    if !setup.has_detail || !state.tick.is_multiple_of(setup.clock.ticks_in_ms(ROUND).into()) {
        return;
    }
    let (agents, mut solid) = (&mut state.agents, None);
    let sheets = setup.floors().sheets();
    let mut observers = [Point::ZERO; limits::OBSERVERS as usize];
    observers
        .iter_mut()
        .zip(state.globals.observers.values())
        .for_each(|(slot, &at)| *slot = sheets.flat(at));
    let count = state.globals.observers.len().min(observers.len());
    // `last_band_start` is the distance from an observer beyond which every profile is in its last band.
    let last_starts = setup.profiles.iter().filter_map(|profile| {
        Some((profile.detail.last()?.beyond + profile.detail_margin).to_bits())
    });
    let (last_band_start, mut watched) = (last_starts.max().unwrap_or(0), [false; BLOCK]);
    for row in 0..agents.len() {
        if row % BLOCK == 0 {
            watched = match setup.floors().is_flat() {
                true => find_watched(&observers[..count], last_band_start, &agents.position[row..]),
                false => [true; BLOCK],
            };
        }
        let (profile, now) =
            (&setup.profiles[usize::from(agents.profile[row])], usize::from(agents.band.get(row)));
        if now == profile.detail.len() && !watched[row % BLOCK] {
            continue;
        }
        let nearest = observers[..count]
            .iter()
            .map(|&observer| (observer - sheets.flat(agents.position[row])).length_squared())
            .min()
            .unwrap_or(i64::MAX);
        let is_past = |&(index, band): &(usize, &Band)| {
            // The margin applies only on the way out, so an agent on a border does not flicker
            // between two bands.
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
        if setup.is_ghost(agents, row) && !agents.is_on_link(row) && model != Model::None {
            let solid = solid.get_or_insert_with(|| {
                Occupancy::new(agents, |other| !setup.is_ghost(agents, other))
            });
            if !try_become_solid(setup, agents, row, state.tick, solid) {
                continue;
            }
        }
        agents.band.set(row, band as u8);
        agents.gait.set(row, SteeringMemory::default());
    }
    agents.band.prune();
}

/// Whether each of the first [`BLOCK`] `positions` is within `last_band_start` of an observer on both axes.
/// The inner loop is vectorised.
fn find_watched(observers: &[Point], last_band_start: i32, positions: &[Point]) -> [bool; BLOCK] {
    let (mut watched, bounds) =
        ([false; BLOCK], Rect::around(positions.iter().take(BLOCK).copied()));
    for &observer in observers {
        let apart = |point: Point| (point.x - observer.x).abs().max((point.y - observer.y).abs());
        if apart(bounds.clamp(observer)) <= last_band_start {
            for (is_watched, &position) in watched.iter_mut().zip(positions) {
                *is_watched |= apart(position) <= last_band_start;
            }
        }
    }
    watched
}

/// Tries to add a ghost, an agent that passes through others, to the `solid` bodies. Returns
/// whether it succeeded.
///
/// A slight overlap is allowed, and eases apart under grace. A ghost that is deep in another body
/// stays a ghost until it has walked clear, so that a pile of bodies never has to burst apart.
fn try_become_solid(
    setup: &Setup,
    agents: &mut Agents,
    row: usize,
    tick: u32,
    solid: &mut Occupancy,
) -> bool {
    let disc = Disc::of(agents, row);
    if !solid.is_free(setup, Disc { radius: disc.radius / 4 * 3, ..disc }) {
        // A ghost with nowhere to go is sent in a random direction, drawn anew every 4 s.
        if agents.is(row, NavFlags::SETTLED | NavFlags::REACHED) || !agents.order[row].has_goal() {
            let spell = tick / u32::from(setup.clock.ticks_in_ms(4000));
            let way = setup.random.draws(spell, disc.id, Purpose::Emergence).angle().into();
            if !agents.is_firm(row) {
                (agents.press_way[row], agents.press_ticks[row]) =
                    (way, setup.clock.ticks_in_ms(ROUND) + 1);
                agents.unmark(row, NavFlags::SETTLED);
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
