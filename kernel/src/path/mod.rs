//! Path-finding: navigation meshes, searches over them, flow fields and roadmaps.
//!
//! A phase asks the [`PathCache`] for the [`PathView`] of one [`BodyClass`](crate::map::BodyClass),
//! and queries that view. Everything cached is a pure function of the terrain and the goal, so no
//! answer depends on what was asked before. Budgets are the navigation phase's concern: a view only
//! reports the work done.

mod cache;
mod class;
mod destination;
mod field;
mod firm;
mod funnel;
mod gradual;
mod lane;
mod lattice;
mod mesh;
mod refuge;
mod roadmap;
mod search;
mod shortest;
mod view;

pub(crate) use cache::PathCache;
pub(crate) use destination::{Destination, GoalPatch, zone_patches};
pub(crate) use field::GoalField;
pub(crate) use firm::{DetourFinder, FirmBodies, Mended, Obstacles, RouteEnd};
pub(crate) use lane::Lane;
pub(crate) use lattice::{BARRED, CELL, MarchGoal, Start};
pub(crate) use mesh::{CellShape, Mesh, MeshPoint};
pub(crate) use refuge::{RefugeFinder, RefugeQuery, Sweep};
pub(crate) use view::{MeshRoute, PathView, RouteOptions};
