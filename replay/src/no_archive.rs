//! In place of `archive`, in a build without that feature: no rules version has an archived kernel.

use std::sync::Arc;

use lockstride::{Scenario, World};

use crate::Error;

pub(crate) enum Archive {}

impl Archive {
    pub fn of(_: u32, _: &[u8]) -> Option<Arc<Self>> {
        None
    }

    pub fn world(&self, _: &Scenario, _: Option<Vec<u8>>) -> Result<World, Error> {
        match *self {}
    }

    pub fn check(&self) -> Result<(), Error> {
        match *self {}
    }
}
