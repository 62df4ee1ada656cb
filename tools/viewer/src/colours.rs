//! What an agent's colour says.

use std::collections::HashMap;

use lockstride::{Action, Agent, AgentState, World};
use serde::{Deserialize, Serialize};

use crate::xy;

pub(crate) type Rgb = [u8; 3];

/// Okabe and Ito's, which most colour-blind people can tell apart, and then some more.
const KINDS: [Rgb; 12] = [
    [0, 114, 178],
    [213, 94, 0],
    [0, 158, 115],
    [204, 121, 167],
    [230, 159, 0],
    [86, 180, 233],
    [120, 70, 160],
    [140, 110, 60],
    [170, 180, 40],
    [200, 40, 70],
    [40, 60, 110],
    [20, 110, 60],
];
/// The colour of the kind with this index. Beyond the table, hues go round by the golden angle, so none comes twice.
pub(crate) fn kind(index: usize) -> Rgb {
    KINDS.get(index).copied().unwrap_or_else(|| {
        let (hue, middle) = (index as f32 * 2.399_963, [105.0, 135.0, 165.0][index % 3]);
        [0.0, 2.094, 4.189].map(|phase: f32| (middle + 85.0 * (hue + phase).cos()) as u8)
    })
}

const GREY: Rgb = [140, 145, 155];
/// From little to much.
pub(crate) const HEAT: [Rgb; 8] = [
    [90, 150, 205],
    [70, 175, 170],
    [130, 195, 100],
    [220, 200, 60],
    [240, 160, 40],
    [230, 100, 35],
    [200, 45, 45],
    [120, 15, 70],
];

/// What colours the agents.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[allow(missing_docs, reason = "the names say it")]
pub enum Colouring {
    Profile,
    State,
    Group,
    Panic,
    Density,
    Heading,
    Detail,
}

impl std::str::FromStr for Colouring {
    type Err = serde_json::Error;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        serde_json::from_value(name.into())
    }
}

impl Colouring {
    /// The one that tells most of this world.
    pub fn for_world(world: &World) -> Self {
        let profiles = world.profiles();
        if world.agents().any(|agent| agent.profile.0 != 0)
            && !world.agents().all(|agent| agent.group.is_some())
        {
            Self::Profile
        } else if world.groups().len() != 0 {
            Self::Group
        } else if !profiles[0].detail.is_empty() {
            Self::Detail
        } else if world
            .scenario()
            .schedule
            .iter()
            .any(|(_, command)| matches!(command.action, Action::Alarm { .. }))
        {
            Self::Panic
        } else {
            Self::Heading
        }
    }

    /// A legend, and each agent's entry in it.
    pub(crate) fn apply(self, world: &World) -> (Vec<(String, Rgb)>, Vec<usize>) {
        fn kinds(names: impl IntoIterator<Item = impl Into<String>>) -> Vec<(String, Rgb)> {
            names.into_iter().map(Into::into).zip((0..).map(kind)).collect()
        }
        let each = |entry: &dyn Fn(Agent) -> usize| world.agents().map(entry).collect();
        let heat = |step: f32, unit: &str| {
            (0..)
                .zip(HEAT)
                .map(|(index, colour): (u8, _)| {
                    (format!("{}{unit}", f32::from(index) * step), colour)
                })
                .collect()
        };
        match self {
            Self::Profile => (
                kinds(world.profiles().iter().map(|profile| &profile.name)),
                each(&|agent| agent.profile.0.into()),
            ),
            Self::Detail => {
                (kinds((0..9).map(|band| format!("band {band}"))), each(&|agent| agent.band.into()))
            }
            Self::State => {
                use AgentState::{Arrived, Fallen, Moving, OnLink, Unreachable, Waiting};
                let mut legend =
                    kinds(["moving", "waiting", "arrived", "unreachable", "fallen", "on a link"]);
                legend.push(("idle".into(), GREY));
                (
                    legend,
                    each(&|agent| {
                        [Moving, Waiting, Arrived, Unreachable, Fallen, OnLink]
                            .iter()
                            .position(|&state| state == agent.state)
                            .unwrap_or(6)
                    }),
                )
            }
            Self::Group => {
                let (ids, mut legend): (Vec<_>, _) = (
                    world.groups().map(|group| group.id).collect(),
                    kinds(world.groups().map(|group| &group.group.name)),
                );
                legend.push(("none".into(), GREY));
                (
                    legend,
                    each(&|agent| {
                        agent.group.and_then(|id| ids.binary_search(&id).ok()).unwrap_or(ids.len())
                    }),
                )
            }
            Self::Panic => {
                (heat(0.125, ""), each(&|agent| (agent.panic * 8).to_num::<usize>().min(7)))
            }
            Self::Density => (
                heat(0.5, " /m²"),
                densities(world)
                    .into_iter()
                    .map(|density| ((density * 2.0) as usize).min(7))
                    .collect(),
            ),
            Self::Heading => {
                let colours = [
                    [0, 114, 178],
                    [0, 150, 160],
                    [0, 158, 115],
                    [150, 160, 20],
                    [213, 94, 0],
                    [205, 60, 90],
                    [170, 80, 180],
                    [90, 90, 200],
                ];
                // The map may be drawn either way up, so these are no points of the compass.
                let legend = ["+x", "+x +y", "+y", "−x +y", "−x", "−x −y", "−y", "+x −y"]
                    .map(String::from)
                    .into_iter()
                    .zip(colours);
                (
                    legend.collect(),
                    each(&|agent| {
                        let [east, north] = xy(agent.facing);
                        (north.atan2(east) / std::f32::consts::FRAC_PI_4 + 8.5) as usize % 8
                    }),
                )
            }
        }
    }
}

/// For each agent, those to the square metre in the three by three metres round it.
fn densities(world: &World) -> Vec<f32> {
    let (cell, mut counts) = (
        |agent: Agent| xy(agent.position).map(|part| part.floor() as i32),
        HashMap::<_, f32>::new(),
    );
    world.agents().for_each(|agent| *counts.entry(cell(agent)).or_default() += 1.0);
    let around = |[x, y]: [i32; 2]| {
        (0..9).filter_map(|next| counts.get(&[x + next % 3 - 1, y + next / 3 - 1])).sum::<f32>()
            / 9.0
    };
    world.agents().map(cell).map(around).collect()
}
