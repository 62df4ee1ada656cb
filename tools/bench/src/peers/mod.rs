//! The float libraries that the kernel is measured beside.

mod dodgy;
mod landmass;
mod polyanya;

pub use dodgy::Dodgy;
pub use landmass::Landmass;
pub use polyanya::Polyanya;
