//! Queries about dense crowds, and about the traits that decide whether an agent joins one.

use alloc::vec::Vec;

use super::World;
use crate::api::AgentId;
use crate::base::math::{Fx, Vec2, saturate};
use crate::phases::dense::CellSurvey;
use crate::phases::navigation::preferred_motions;
use crate::state::{DenseGrid, personality};

/// The two traits that decide how an agent meets a crowd, each from −1 to 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Personality {
    /// The higher this is, the later the agent turns away from a crowd, and the harder it holds its
    /// course in one.
    pub extroversion: Fx,
    /// The higher this is, the thinner the crowds that the agent goes round, and the sooner it
    /// gives way in one.
    pub carefulness: Fx,
}

impl Personality {
    fn from_bits([extroversion, carefulness]: [i32; 2]) -> Self {
        Self { extroversion: Fx::from_bits(extroversion), carefulness: Fx::from_bits(carefulness) }
    }
}

/// A dense crowd: a cluster of connected dense cells.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Crowd {
    /// The number of agents in the crowd.
    pub members: u32,
    /// The share of the crowd's walkable ground that bodies stand on.
    pub cover: Fx,
    /// The members' mean velocity, in m/s.
    pub velocity: Vec2,
    /// The members' mean personality.
    pub personality: Personality,
    /// An anticlockwise outline round the members' centres, through the ends of each row of cells.
    pub contour: Vec<Vec2>,
}

/// The agents in one cell of the dense grid. A cell that walls cut apart has one `GridCell` for
/// each piece.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct GridCell {
    /// The south-west corner of the whole cell.
    pub corner: Vec2,
    /// The side of the cell, in metres.
    pub size: Fx,
    /// The share of the cell that these agents can walk on, in steps of 1/64.
    pub walkable: Fx,
    /// The number of agents in this piece of the cell.
    pub members: u32,
    /// Agents per walkable square metre.
    pub density: Fx,
    /// The share of the walkable ground that bodies stand on.
    pub cover: Fx,
    /// The members' mean preferred velocity, in m/s.
    pub preferred_velocity: Vec2,
    /// The members' mean personality.
    pub personality: Personality,
    /// If the cell is dense, the flow velocity that the graph cut gave it, in m/s.
    pub flow: Option<Vec2>,
    /// If the cell is dense, the index of its crowd in [`World::crowds`].
    pub crowd: Option<u32>,
}

impl World {
    /// An agent's traits, if it is in the world.
    pub fn personality(&self, id: AgentId) -> Option<Personality> {
        let (agents, row) = (&self.state.agents, self.state.agents.find(id)?);
        let compiled = self.setup.profile(agents.profile[row]);
        Some(Personality::from_bits(personality(compiled, agents.radius[row], agents.speed[row])))
    }

    /// The dense crowds as they were last found, which is ten times a second. There are none
    /// unless [`Dense`](crate::Dense) is enabled.
    pub fn crowds(&self) -> impl ExactSizeIterator<Item = Crowd> {
        let flow = &self.state.globals.flow;
        flow.clusters.iter().map(|cluster| Crowd {
            members: cluster.members,
            cover: Fx::from_bits(cluster.cover),
            velocity: cluster.velocity.into(),
            personality: Personality::from_bits(cluster.personality),
            contour: flow.ring(&cluster.contour).iter().map(|&corner| corner.into()).collect(),
        })
    }

    /// Every occupied cell, row by row from the south-west. The agents are counted now, whether or
    /// not [`Dense`](crate::Dense) is enabled; flows and crowds are as last found.
    pub fn grid(&self) -> Vec<GridCell> {
        let (state, grid) = (&self.state, DenseGrid::of(self.scenario()));
        let preferences = preferred_motions(self.context(), &self.state, &self.paths);
        let (mut survey, dense) = (CellSurvey::default(), &state.globals.flow.cells);
        survey.take(self.context(), grid, &state.agents, Some(&preferences), 1);
        survey.groups.sort_by_key(|group| group.key);
        let cells = survey.groups.iter().map(|group| {
            let (sums, samples) = (&group.sums, group.piece.samples);
            let same = dense[dense.partition_point(|cell| cell.key < group.key)..].iter();
            let dense = same
                .take_while(|cell| cell.key == group.key)
                .find(|cell| cell.samples & samples != 0);
            let area = (i64::from(grid.size).pow(2) * i64::from(samples.count_ones())) >> 22;
            GridCell {
                corner: grid.rect(group.key).min.into(),
                size: Fx::from_bits(grid.size),
                walkable: Fx::from_num(samples.count_ones()) / 64,
                members: sums.members,
                density: saturate((i64::from(sums.members) << 32) / area),
                cover: Fx::from_bits(sums.cover()),
                preferred_velocity: sums.preferred().into(),
                personality: Personality::from_bits(sums.personality()),
                flow: dense.map(|cell| cell.velocity.raw().into()),
                crowd: dense.map(|cell| cell.cluster),
            }
        });
        cells.collect()
    }
}
