//! The commands that add, remove, open and shut links.

use alloc::sync::Arc;

use super::CommandApplier;
use crate::api::{Link, LinkId, Refusal};
use crate::map::MapChanges;
use crate::state::NavFlags;

impl CommandApplier<'_> {
    fn link(&self, id: LinkId) -> Result<&Link, Refusal> {
        self.state.globals.map(&self.setup.scenario).link(id).ok_or(Refusal::NoLink(id))
    }

    pub(super) fn add_link(&mut self, id: LinkId, link: &Link) -> Result<(), Refusal> {
        if self.link(id).is_ok() {
            return Err(Refusal::LinkExists(id));
        }
        self.set_link(id, Some(link.clone()));
        Ok(())
    }

    pub(super) fn remove_link(&mut self, id: LinkId) -> Result<(), Refusal> {
        self.link(id)?;
        self.set_link(id, None);
        Ok(())
    }

    pub(super) fn open_link(&mut self, id: LinkId, open: bool) -> Result<(), Refusal> {
        if self.link(id)?.open != open {
            self.set_link(id, Some(Link { open, ..self.link(id)?.clone() }));
        }
        Ok(())
    }

    /// Puts `link` under `id`, and asks for the routes that this may change. A link can shorten any route, however
    /// far off it is.
    fn set_link(&mut self, id: LinkId, link: Option<Link>) {
        let (globals, opens) =
            (&mut self.state.globals, link.as_ref().is_some_and(|link| link.open));
        globals.layout.links.set(id.0.into(), Some(Arc::new(link)));
        globals.forget_paths();
        globals.builds.note_edit(self.state.tick);
        let changes = MapChanges { links: [id].into(), ..MapChanges::default() };
        let changed = self.terrains.follow(globals.map(&self.setup.scenario), &changes);
        let old = self.terrains.clone();
        self.terrains.set_profiles(&self.setup.profiles);
        self.paths.renumber(&old, self.terrains);
        self.paths.invalidate(&changed);
        self.forget_renumbered_classes(&old);

        let agents = &mut self.state.agents;
        for row in 0..agents.len() {
            let is_there = agents.is(row, NavFlags::SETTLED) && !agents.is(row, NavFlags::CUT_OFF);
            // A route ends at its first link, so only one that is partial can count on any.
            if agents.order[row].has_goal()
                && !is_there
                && (opens || agents.is(row, NavFlags::PARTIAL))
            {
                agents.mark(row, NavFlags::STALE);
            }
        }
    }
}
