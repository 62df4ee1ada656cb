//! Changes of an agent's state that more than one phase makes.
//!
//! Each writes every column that has to change together, so that no caller can miss one.

mod approaches;
mod falls;
mod floors;
mod goals;
mod groups;
mod orders;
mod panic;
mod situations;
mod yielding;

pub(crate) use approaches::{lose_target, set_in_range, wait_for_place};
pub(crate) use falls::{UNTIL_RAISED, knock_down, raise, rise_timeout};
pub(crate) use floors::{align_route, leave_link};
pub(crate) use goals::{is_slight_move, shift_goal, track_goal};
pub(crate) use groups::{add_member, elect_leader, leave_tour, send_to_visit};
pub(crate) use orders::{begin_grace, begin_order, depart, drop_extras, end_press, initial_state};
pub(crate) use panic::{alarm, set_panic};
pub(crate) use situations::{
    enter_situation, forget_releases, leave_situation, release_from, resume_order,
};
pub(crate) use yielding::{begin_yield, end_yield};
