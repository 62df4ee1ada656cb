//! The public functions that turn scenarios and commands into bytes and back.

use alloc::vec::Vec;

use super::codec;
use super::layouts::has_extensions;
use crate::api::{Command, LoadError, Scenario, limits};

impl Scenario {
    /// The scenario as bytes that every later release can read.
    pub fn to_bytes(&self) -> Vec<u8> {
        codec::seal(codec::SCENARIO, has_extensions(self), |bytes| codec::encode(self, bytes))
    }

    /// Reads what [`to_bytes`](Self::to_bytes) wrote.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, LoadError> {
        codec::decode_all(codec::unseal(codec::SCENARIO, bytes)?)
    }
}

impl Command {
    /// Appends `commands` to `bytes`. Every later release decodes them, and so does an earlier one
    /// unless they use something that it lacks. To replay commands later, record a log instead.
    ///
    /// ```
    /// use lockstride::{AgentId, Command, Vec2};
    ///
    /// let (sent, mut packet) = ([Command::move_to([AgentId(3)], Vec2::new(8, 1))], Vec::new());
    /// Command::encode(&sent, &mut packet);
    /// assert_eq!(Command::decode(&packet)?, sent);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn encode(commands: &[Self], bytes: &mut Vec<u8>) {
        codec::encode(commands, bytes);
    }

    /// Reads what one call of [`encode`](Self::encode) wrote. Any bytes are safe to pass. A list of
    /// more than [`limits::COMMANDS`] commands is an error.
    pub fn decode(bytes: &[u8]) -> Result<Vec<Self>, LoadError> {
        if codec::decode::<u64>(&mut &bytes[..])? > u64::from(limits::COMMANDS) {
            return Err(LoadError::TooManyCommands(limits::COMMANDS));
        }
        codec::decode_all(bytes)
    }
}
