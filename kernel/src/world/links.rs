//! Queries about floors and links.

use super::World;
use crate::api::{AgentId, Floors, Link, LinkId, LinkProgress};

impl World {
    /// The scenario's floors, which make and read places.
    pub fn floors(&self) -> &Floors {
        self.setup.floors()
    }

    /// Every link as it is now, by rising id.
    pub fn links(&self) -> impl Iterator<Item = (LinkId, &Link)> {
        self.map().links()
    }

    /// One link as it is now, if it exists.
    pub fn link(&self, id: LinkId) -> Option<&Link> {
        self.map().link(id)
    }

    /// An id for [`Action::AddLink`](crate::Action::AddLink), above that of every link in the world. It may be
    /// that of a link which was removed. Nothing is reserved, so count up from it to add several in one tick.
    pub fn next_link_id(&self) -> LinkId {
        LinkId(self.map().link_slots())
    }

    /// How far an agent has got on its link, if it is on one.
    ///
    /// ```
    /// use lockstride::{AgentId, Fx, Link, Scenario, Spawn, Vec2, World};
    ///
    /// let mut scenario = Scenario::default();
    /// let gate = scenario.add_link(Link::new("gate", Vec2::new(1, 0), Vec2::new(90, 0), Fx::ONE));
    /// scenario.at_tick(0, Spawn::at(Vec2::ZERO).goal(Vec2::new(100, 0)));
    /// let mut world = World::new(&scenario)?;
    /// while world.link_progress(AgentId(0)).is_none_or(|ride| ride.progress < 0.5) {
    ///     world.step(&[]);
    /// }
    /// assert_eq!(world.link_progress(AgentId(0)).unwrap().link, gate);
    /// assert!(world.agent(AgentId(0)).unwrap().location.at.x > 45);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn link_progress(&self, id: AgentId) -> Option<LinkProgress> {
        let (agents, row) = (&self.state.agents, self.state.agents.find(id)?);
        let transit = agents.transit.get(row).filter(|transit| transit.is_on_link())?;
        Some(LinkProgress {
            link: transit.way.link,
            from: agents.position[row].into(),
            to: transit.exit.into(),
            progress: transit.progress(),
        })
    }
}
