//! Navigation by roadmap: Sung, Gleicher and Chenney, *Scalable Behaviors for Crowd Simulation*,
//! section 4.2.

mod graph;
mod tree;

pub(crate) use graph::Roadmap;
pub(crate) use tree::PathTree;
