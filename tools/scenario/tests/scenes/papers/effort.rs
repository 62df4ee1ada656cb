use super::{Draw, counterflow, map_of, report, turning_and_energy, world_of};

#[test]
fn least_effort_turns_and_spends_no_more_than_orca() {
    let runs: Vec<_> = (100..116)
        .map(|seed| {
            let mut draw = Draw::new(seed);
            let density = draw.between(0.1, 0.4);
            let (text, _) = counterflow(&mut draw, density);
            let [effort, orca] = ["least_effort", "orca"].map(|model| {
                turning_and_energy(&mut world_of(
                    &text,
                    seed,
                    &[&format!("profile.default.model={model}")],
                ))
            });
            [effort[0], orca[0], effort[1], orca[1]]
        })
        .collect();
    let [turning, orca_turning, energy, orca_energy] =
        report("Least effort", ["degrees", "ORCA's", "J/kg", "ORCA's"], &runs);
    assert!(turning <= orca_turning && energy <= orca_energy, "{runs:?}");
}

/// The mesh's path turns only at the corners, so whatever a field's turns beyond that is an S-bend.
#[test]
fn a_field_turns_hardly_more_than_the_corners_ask() {
    let runs: Vec<_> = (0..12)
        .map(|seed| {
            let mut draw = Draw::new(seed);
            let (width, x) = (draw.between(3.0, 7.0), draw.between(12.0, 20.0));
            let y = 2.0 * width + draw.between(6.0, 14.0);
            let boxes =
                [[0.0, 0.0, x, width], [x - width, 0.0, x, y], [x - width, y - width, 2.0 * x, y]];
            let text = format!(
                "{}\nspawn = [{{ at = [1, {}], goal = [{}, {}], on_arrival = 'leave' }}]",
                map_of(&boxes),
                width / 2.0,
                2.0 * x - 1.0,
                y - width / 2.0
            );
            let turns = ["field", "mesh"].map(|navigation| {
                turning_and_energy(&mut world_of(
                    &text,
                    seed,
                    &[&format!("profile.default.navigation={navigation}")],
                ))[0]
            });
            // The berth at each of the two corners makes that corner a little sharper.
            assert!(turns[0] < turns[1] + 30.0, "seed {seed}: {turns:?}");
            turns
        })
        .collect();
    report("Degrees turned round two corners", ["field", "mesh"], &runs);
}
