//! The tables that are lists of parameters: profiles, and the settings of a model.

use lockstride::{Band, Dense, Fx, Group, Perception, Profile, TerrainRule};

use crate::document::Entry;
use crate::names::Names;
use crate::number::Number;
use crate::{Problem, schema};

/// Copies the keys that a table gives into the fields of the same names.
macro_rules! assign {
    ($target:ident, $table:ident, $entry:ident; plain $($plain:ident)*; numbers $($number:ident)*) => {
        $($target.$plain = $table.$plain.unwrap_or($target.$plain);)*
        $(if let Some(value) = $entry.number(stringify!($number), $table.$number)? {
            $target.$number = value.into();
        })*
    };
}

pub(crate) fn profile(
    name: &str,
    table: &schema::Profile,
    entry: &Entry,
) -> Result<Profile, Problem> {
    let mut profile = match table.preset {
        Some(schema::Preset::Pedestrian) => Profile::pedestrian(),
        None => Profile::default(),
    };
    profile.name = name.to_owned();
    assign! { profile, table, entry;
        plain model navigation max_neighbors priority flying;
        numbers radius neighbor_distance horizon acceleration turn_rate extroversion carefulness personal_space
            detail_margin reverse_speed mass friction
    }
    profile.traffic = table.traffic.or(profile.traffic);
    let Profile { crowding, effort, forces, slopes, temper, .. } = &mut profile;
    crowding.density_speed = table.density_speed.or(crowding.density_speed);
    assign! { crowding, table, entry; plain; numbers min_density max_density min_speed }
    assign! { effort, table, entry; plain; numbers speed_effort turn_effort }
    assign! { slopes, table, entry; plain; numbers obstacle_slope target_slope overlap_slope turn_slope }
    assign! { forces, table, entry;
        plain queue;
        numbers waiting_radius waiting_time stopping_time starting_time keep_right
    }
    assign! { temper, table, entry;
        plain leader communicates;
        numbers panic panic_susceptibility panic_speed panic_time balance fall_time knowledge impatience
    }
    if let Some(speed) = table.speed {
        let [min, max] = speed.ends();
        let fixed = |speed: Number| speed.fixed("speed").map_err(entry.blame("speed"));
        profile.speed = fixed(min)?..=fixed(max)?;
    }
    for band in table.detail.iter().flatten() {
        profile.detail.push(Band::new(
            band.beyond.fixed("beyond").map_err(entry.blame("detail"))?,
            band.model,
        ));
    }
    profile.layers = bits(entry, "layers", table.layers.as_deref())?.unwrap_or(profile.layers);
    profile.mask = bits(entry, "mask", table.mask.as_deref())?.unwrap_or(profile.mask);
    profile.yields_to =
        bits(entry, "yields_to", table.yields_to.as_deref())?.unwrap_or(profile.yields_to);
    for (terrain, rule) in table.terrain.iter().flatten() {
        let factor = |key, number| entry.number(key, number).map(|it| it.unwrap_or(Fx::ONE));
        profile.terrain.push(match *rule {
            schema::TerrainRule::Word(schema::Blocked::Blocked) => TerrainRule::blocked(terrain),
            schema::TerrainRule::Factors(schema::Factors { cost, speed_factor }) => {
                TerrainRule::new(
                    terrain,
                    factor("cost", cost)?,
                    factor("speed_factor", speed_factor)?,
                )
            }
        });
    }
    Ok(profile)
}

pub(crate) fn dense(table: &schema::Dense, entry: &Entry) -> Result<Dense, Problem> {
    let mut dense = Dense::default();
    assign! { dense, table, entry;
        plain enabled labels;
        numbers cell_size min_cover max_cover incompressibility avoid_distance
    }
    dense.layers = bits(entry, "layers", table.layers.as_deref())?.unwrap_or(dense.layers);
    Ok(dense)
}

pub(crate) fn perception(table: &schema::Perception, entry: &Entry) -> Result<Perception, Problem> {
    let mut perception = Perception::default();
    assign! { perception, table, entry; plain; numbers sight earshot portal_width meeting_gap }
    Ok(perception)
}

pub(crate) fn group(
    name: &str,
    table: &schema::Group,
    entry: &Entry,
    names: &Names,
) -> Result<Group, Problem> {
    let (mut group, goals) = (Group::new(name), table.goals.as_deref().unwrap_or_default());
    assign! { group, table, entry; plain flocking repeat on_arrival closed; numbers dominance patience }
    let interests = match &table.interest {
        None => vec![Number::default(); goals.len()],
        Some(schema::Interest::Same(seconds)) => vec![*seconds; goals.len()],
        Some(schema::Interest::Each(seconds)) => seconds.clone(),
    };
    if interests.len() != goals.len() {
        return Err(entry.problem(
            &["interest"],
            format_args!(
                "there are {} goals, but {} times of interest",
                goals.len(),
                interests.len()
            ),
        ));
    }
    goals.iter().zip(interests).try_fold(group, |group, (goal, interest)| {
        Ok(group.visit(
            names.goal(goal).map_err(entry.blame("goals"))?,
            interest.fixed("interest").map_err(entry.blame("interest"))?,
        ))
    })
}

/// Turns a list of layer numbers into a bit mask.
pub(crate) fn bits(
    entry: &Entry,
    key: &str,
    layers: Option<&[u8]>,
) -> Result<Option<u32>, Problem> {
    let add =
        |all: u32, &layer: &u8| match 1u32.checked_shl(layer.into()) {
            Some(bit) => Ok(all | bit),
            None => Err(entry
                .problem(&[key], format_args!("{key} has {layer}, but layers are from 0 to 31"))),
        };
    layers.map(|layers| layers.iter().try_fold(0, add)).transpose()
}
