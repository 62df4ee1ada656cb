//! The navigation phase: from each agent's goal to the velocity that it wishes for.

mod bearing;
mod destination;
mod field;
mod follow;
mod lane;
mod mesh;
mod meshes;
mod plan;
mod roadmap;
mod route;
mod search;
mod wayfinding;
mod wish;

pub(crate) use destination::{Destination, Patch, zone_patches};
pub(crate) use field::{Field, FieldKey};
pub(crate) use follow::{follow_routes, wish_of};
pub(crate) use mesh::{Mesh, Spot};
pub(crate) use meshes::Meshes;
pub(crate) use plan::{Planner, Purchase, find_path};
pub(crate) use roadmap::Roadmap;
pub(crate) use wish::{Manner, Wish};
