//! `stoop accessibility`, and the matrix's further flags, against the plain matrix.

use std::collections::HashMap;

use crate::desk::Desk;
use crate::forms::saved_forms;
use crate::support::assert_has;

const MOMENTS: [&str; 2] = ["--depart 2030-01-09T08:00", "--arrive 2030-01-09T09:00"];

/// Sixteen points in the town and one at sea. The jobs of the third are blank.
fn desk() -> Desk {
    let row = |n: u32| {
        let (lat, lon) = (39.484 + 0.01 * f64::from(n / 4), -20.022 + 0.012 * f64::from(n % 4));
        format!(
            "p{n},{lat:.4},{lon:.4},{},{}.5\n",
            if n == 2 { "NA".into() } else { (n * n).to_string() },
            n % 3
        )
    };
    let desk = Desk::with_demo();
    desk.write(
        "p.csv",
        format!(
            "id,lat,lon,Jobs,schools\n{}sea,10,10,1000,1\n",
            String::from_iter((0..16).map(row))
        ),
    );
    desk
}

fn table(desk: &Desk, command: &str, flags: &str) -> Vec<Vec<String>> {
    rows(&desk.stoop(&format!("{command} demo --origins p.csv {flags}")).ok())
}

fn rows(csv: &str) -> Vec<Vec<String>> {
    csv.lines().skip(1).map(|line| line.split(',').map(String::from).collect()).collect()
}

#[test]
fn accessibility_is_a_sum_over_the_matrix_for_every_decay() {
    type Weight = fn(f64, f64) -> f64;
    let decays: [(&str, Weight); 4] = [
        ("step", |time, cutoff| if time < cutoff { 1.0 } else { 0.0 }),
        ("linear --decay-width 20min", |time, cutoff| {
            ((cutoff + 600.0 - time) / 1200.0).clamp(0.0, 1.0)
        }),
        ("exponential", |time, cutoff| 0.5_f64.powf(time / cutoff)),
        ("logistic", |time, cutoff| {
            let odds = |time: f64| {
                1.0 + ((time - cutoff) * std::f64::consts::PI / (600.0 * 3.0_f64.sqrt())).exp()
            };
            odds(0.0) / odds(time)
        }),
    ];
    let desk = desk();
    let counts = HashMap::<_, _>::from_iter(
        rows(&desk.text("p.csv")).into_iter().map(|row| (row[0].clone(), row)),
    );
    for moment in MOMENTS {
        let flags = format!("{moment} --window 20min --percentiles 10,80");
        let matrix = table(&desk, "matrix", &flags);
        // One cut-off is a travel time to the second, which a step leaves out.
        let exact = &matrix[5][2];
        for (decay, weight) in decays {
            let own = format!(
                "{flags} --opportunities jobs,schools --cutoffs 15min,{exact}s --decay {decay}"
            );
            let found = table(&desk, "accessibility", &own);
            assert_eq!(found.len(), 17 * 8);
            for row in found {
                let [id, kind, percent, cutoff, sum] = &row[..] else { panic!("{row:?}") };
                let cutoff = (cutoff.parse::<f64>().unwrap() * 60.0).round();
                let term = |pair: &Vec<String>| {
                    let time = pair[if percent == "10" { 2 } else { 3 }].parse().ok()?;
                    Some(
                        weight(time, cutoff)
                            * counts[&pair[1]][if kind == "jobs" { 3 } else { 4 }]
                                .parse::<f64>()
                                .ok()?,
                    )
                };
                let expected: f64 =
                    matrix.iter().filter(|pair| pair[0] == *id).filter_map(term).sum();
                assert!(
                    (sum.parse::<f64>().unwrap() - expected).abs() < 1e-9,
                    "{own}: {row:?} is not {expected}"
                );
            }
        }
    }
}

#[test]
fn blank_counts_are_reported_and_wrong_ones_refused() {
    let desk = desk();
    let run = |flags: &str| {
        desk.stoop(&format!("accessibility demo --origins p.csv {} {flags}", MOMENTS[0]))
    };
    let ran = run("--opportunities jobs");
    assert_has(
        &ran.err,
        &["p.csv: \"jobs\" is blank at 1 point, which counts as 0: line 4 (id \"p2\")"],
    );
    let expected = ran.ok();
    assert_has(&expected, &["id,opportunity,percentile,cutoff,accessibility\np0,jobs,50,15,"]);
    for (form, bytes) in saved_forms(&desk.text("p.csv")) {
        desk.write("d.csv", bytes);
        assert_eq!(run("--opportunities jobs --destinations d.csv").ok(), expected, "{form}");
    }
    run("--opportunities shops").fails(1, &["p.csv, line 1", "no column shops"]);
    run("--opportunities jobs,jobs").fails(2, &["twice"]);
    run("--opportunities jobs --cutoffs 0").fails(2, &["over 0"]);
    run("--opportunities jobs --decay-width 5min").fails(2, &["linear"]);
    run("--opportunities jobs --decay cliff").fails(2, &["cliff", "logistic"]);
    for (count, cause) in [("many", "is not a number"), ("\"1,214\"", "grouped thousands")] {
        desk.write("d.csv", format!("id,place,jobs\na,Harbour,{count}\n"));
        run("--opportunities jobs --destinations d.csv").fails(1, &["d.csv, line 2", cause]);
    }
}

#[test]
fn a_longest_duration_and_omitting_only_take_away() {
    let desk = desk();
    for moment in MOMENTS {
        let mut all = table(&desk, "matrix", moment);
        assert_eq!(
            Vec::from_iter(all[..2].iter().map(|row| row[..2].join(">"))),
            ["p0>p0", "p0>p1"]
        );
        all.iter_mut()
            .filter(|row| row[2].parse().is_ok_and(|time: u32| time > 1500))
            .for_each(|row| row[2].clear());
        assert_eq!(table(&desk, "matrix", &format!("{moment} --max-duration 25min")), all);
        all.retain(|row| !row[2].is_empty());
        assert!((50..200).contains(&all.len()), "{}", all.len());
        assert_eq!(
            table(&desk, "matrix", &format!("{moment} --max-duration 25min --omit-unreached")),
            all
        );
    }
    desk.stoop(&format!("matrix demo --origins p.csv {} --max-duration 30h", MOMENTS[0]))
        .fails(2, &["at most 24 h"]);
}

#[test]
fn an_arrive_by_matrix_counts_back_to_the_latest_departure() {
    let desk = desk();
    let route = format!(
        "route demo --from 39.4840,-20.0220 --to 39.5140,-19.9860 {} --format json",
        MOMENTS[1]
    );
    let departure: stoop::jiff::Timestamp =
        desk.stoop(&route).json()["journeys"][0]["departure"].as_str().unwrap().parse().unwrap();
    let seconds = (9 * 3600 - departure.as_second() % 86_400).to_string();
    assert_eq!(table(&desk, "matrix", MOMENTS[1])[15], ["p0", "p15", &seconds]);
}

#[test]
fn a_breakdown_adds_up_in_either_unit() {
    let desk = desk();
    for flags in [
        MOMENTS[0],
        MOMENTS[1],
        "--depart 2030-01-09T08:00 --window 20min --percentiles 25,75 --unit minutes",
    ] {
        let (plain, split) = (
            table(&desk, "matrix", flags),
            table(&desk, "matrix", &format!("{flags} --breakdown")),
        );
        assert!(plain.len() == split.len() && split.iter().any(|row| row[8] == "2"));
        for (plain, split) in plain.iter().zip(&split) {
            for (time, parts) in plain[2..].iter().zip(split[2..].chunks(7)) {
                let sum: Option<u32> =
                    parts[1..6].iter().map(|part| part.parse::<u32>().ok()).sum();
                assert_eq!((time, time.parse().ok()), (&parts[0], sum), "{flags}: {split:?}");
            }
        }
    }
    let header = "from_id,to_id,travel_time,access_time,wait_time,ride_time,transfer_time,egress_time,rides\n";
    assert_has(
        &desk.stoop(&format!("matrix demo --origins p.csv {} --breakdown", MOMENTS[0])).ok(),
        &[header],
    );
}
