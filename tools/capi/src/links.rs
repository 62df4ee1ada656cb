//! Jumps, ladders, lifts and teleporters.

use std::ffi::c_char;

use lockstride::{Action, AgentId, Link, LinkId};

use crate::border::{
    LsStatus, Out, Result, check_reserved, guard, ids, number, point, slice, text,
};
use crate::commands::push;
use crate::handles::{LsCommands, LsScenario, LsWorld, Object};
use crate::queries::{ask, found};
use crate::scenario::Plan;
use crate::types::LsPoint;

/// A way between two places that is not walked. Zero is the default of every field after `time`.
#[repr(C)]
pub struct LsLink {
    pub from: LsPoint,
    pub to: LsPoint,
    /// In seconds.
    pub time: f64,
    /// What it costs a path, in metres. Zero for as far as one walks in its time.
    pub cost: f64,
    /// How many can be on it at once. Zero for any number.
    pub capacity: u32,
    /// The layers that may use it, a bit each. Zero for everybody.
    pub layers: u32,
    pub both_ways: u32,
    /// Whether it starts shut.
    pub shut: u32,
    /// Whether an agent stays on it until `ls_end_link`.
    pub holds: u32,
    /// Must be zero.
    pub reserved: u32,
}

/// An agent's progress on a link.
#[repr(C)]
pub struct LsLinkProgress {
    /// The place where it got on.
    pub from: LsPoint,
    pub to: LsPoint,
    /// From 0 to 1. It stays at 1 while the agent is held, or waits for a place to land.
    pub progress: f64,
    pub link: u32,
    pub reserved: u32,
}

unsafe fn read(name: *const c_char, link: *const LsLink) -> Result<Link> {
    let it = &slice("link", link, 1)?[0];
    check_reserved("LsLink", &[it.reserved])?;
    let (from, to) = (point(it.from.x, it.from.y)?, point(it.to.x, it.to.y)?);
    let mut link = Link::new(text("name", name)?, from, to, number("time", it.time)?);
    link.cost = (it.cost != 0.0).then(|| number("cost", it.cost)).transpose()?;
    link.capacity = (it.capacity != 0).then_some(it.capacity);
    link.layers = if it.layers == 0 { u32::MAX } else { it.layers };
    (link.both_ways, link.open, link.holds) = (it.both_ways != 0, it.shut == 0, it.holds != 0);
    Ok(link)
}

/// Adds a link that is there from the start.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_scenario_add_link(
    scenario: LsScenario,
    name: *const c_char,
    link: *const LsLink,
    id: *mut u32,
) -> LsStatus {
    guard(|| {
        Plan::with(scenario, |plan| Out::new(id)?.set(plan.scenario.add_link(read(name, link)?).0))
    })
}

/// Adds a link under an id that none has now.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_add_link(
    commands: LsCommands,
    id: u32,
    name: *const c_char,
    link: *const LsLink,
) -> LsStatus {
    guard(|| push(commands, Action::AddLink { id: LinkId(id), link: read(name, link)?.into() }))
}

/// Takes a link away. Those who are on it finish.
#[unsafe(no_mangle)]
pub extern "C" fn ls_remove_link(commands: LsCommands, link: u32) -> LsStatus {
    guard(|| push(commands, Action::RemoveLink { id: LinkId(link) }))
}

/// Opens a link.
#[unsafe(no_mangle)]
pub extern "C" fn ls_open_link(commands: LsCommands, link: u32) -> LsStatus {
    guard(|| push(commands, Action::OpenLink { link: LinkId(link) }))
}

/// Shuts a link. Those who are on it finish.
#[unsafe(no_mangle)]
pub extern "C" fn ls_close_link(commands: LsCommands, link: u32) -> LsStatus {
    guard(|| push(commands, Action::CloseLink { link: LinkId(link) }))
}

/// Has those who are on a link land now, or as soon as there is a free place.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_end_link(
    commands: LsCommands,
    agents: *const u32,
    count: u32,
) -> LsStatus {
    guard(|| push(commands, Action::EndLink { agents: ids(agents, count)? }))
}

/// The id of the first link with this name, which a command may have added.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_world_find_link(
    world: LsWorld,
    name: *const c_char,
    id: *mut u32,
) -> LsStatus {
    guard(|| {
        let name = text("name", name)?;
        ask(world, |world| {
            let (link, _) = found(world.links().find(|(_, it)| it.name == name), "such link")?;
            Out::new(id)?.set(link.0)
        })
    })
}

/// An id for `ls_add_link`, above that of every link in the world. It may be that of a link which
/// was removed. Nothing is reserved, so count up from it to add several in one tick.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_world_next_link_id(world: LsWorld, id: *mut u32) -> LsStatus {
    guard(|| ask(world, |world| Out::new(id)?.set(world.next_link_id().0)))
}

/// How far an agent has got on its link, if it is on one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_world_link_progress(
    world: LsWorld,
    agent: u32,
    out: *mut LsLinkProgress,
) -> LsStatus {
    guard(|| {
        ask(world, |world| {
            let ride = found(world.link_progress(AgentId(agent)), "such agent on a link")?;
            Out::new(out)?.set(LsLinkProgress {
                from: ride.from.into(),
                to: ride.to.into(),
                progress: ride.progress.to_num(),
                link: ride.link.0,
                reserved: 0,
            })
        })
    })
}
