//! The waiting times of a pair against those of its time reverse.
//!
//! A bin with the densities p and q, from n and m counts, shows ln(p / q) with the standard error √(1/n + 1/m).
//!
//! Beside a table of cycles it shows a(t) = ln[P(t, + | +) / P(t, − | −)] instead, which is that plus
//! ln[P(+ | +) / P(− | −)]. It lies between the least and the greatest affinity of the cycles through the edge
//! (van der Meer, Ertel and Seifert, arXiv:2203.12020).

use anyhow::{Result, bail};
use indexmap::IndexSet;

use super::waiting_times;
use crate::labels::Reverses;
use crate::output::columns::Side;
use crate::plot::chart::{Axis, Chart, Point, Series, Spacing, Stroke};
use crate::plot::input::curves::{Circumstances, Curve};
use crate::plot::input::sheet::{Pair, Sheet};
use crate::plot::names;
use crate::plot::request::Drawing;
use crate::plot::scale::extent;
use crate::plot::text::Text;
use crate::table::cell::canonical;

/// With fewer counts in a bin, the logarithm of its count is far from normal.
const LEAST_COUNT: f64 = 5.0;

/// A pair and its time reverse.
struct Couple {
    pair: Pair,
    reverse: Pair,
}

/// The densities of each chosen pair and its reverse, and their log-ratio.
pub fn charts(sheets: &[Sheet], reverses: &Reverses, drawing: &mut Drawing) -> Result<Vec<Chart>> {
    let curves = waiting_times::curves(sheets, drawing)?;
    let with_cycles = sheets.iter().any(Sheet::is_of_cycles);
    let chosen =
        if with_cycles { repeats_of_edges(sheets, &drawing.request.pairs) } else { drawing.request.pairs.clone() };
    let couples = couples(&curves, &chosen, reverses)?;
    if couples.is_empty() || with_cycles && chosen.is_empty() {
        let remedy = if with_cycles {
            "cycles need an edge whose forward and backward label each follow themselves; leave the cycles or --pair out"
        } else {
            "drop --ratio, or choose another --pair"
        };
        bail!("{}: no pair here has a reverse that differs from it and occurs; {remedy}", sheets[0].name);
    }
    let is_shown = |curve: &&Curve| couples.iter().any(|couple| [&couple.pair, &couple.reverse].contains(&&curve.pair));
    let mut shown: Vec<&Curve> = curves.iter().filter(is_shown).collect();
    // With the reverses last, a pair has the same colour in both panels.
    shown.sort_by_key(|curve| couples.iter().any(|couple| couple.reverse == curve.pair));
    let mut densities = waiting_times::chart(&shown, sheets, drawing);

    let mut series = Vec::new();
    for Couple { pair, reverse } in &couples {
        for forward in curves.iter().filter(|curve| curve.pair == *pair) {
            let Some(backward) = curves.iter().find(|curve| curve.pair == *reverse && curve.goes_with(forward)) else {
                continue;
            };
            let offset = if with_cycles {
                (probability(forward, &curves, sheets)? / probability(backward, &curves, sheets)?).ln()
            } else {
                0.0
            };
            series.push(log_ratio(forward, backward, offset));
        }
    }
    if series.iter().all(|series| series.points.is_empty()) {
        drawing.warn(format!(
            "no bin has {LEAST_COUNT} waiting times of a pair and of its reverse, so there is no log-ratio; record more, or choose wider bins with itt-pairs --histogram --bins N"
        ));
        return Ok(vec![densities]);
    }
    for sheet in sheets.iter().filter(|sheet| sheet.is_of_cycles()) {
        series.extend(affinities(sheet, &couples, drawing)?);
    }
    // Both panels span the same times, so that one can be read above the other.
    let counted = densities.has(Stroke::Steps);
    let spanned =
        densities.points(if counted { |stroke| stroke == Stroke::Steps } else { |stroke| stroke != Stroke::Guide });
    let [shortest, longest] = extent(spanned.map(|point| point.x).filter(|&wait| densities.x.admits(wait)));
    if drawing.request.x_axis.log.is_none_or(|log| Spacing::log_if(log) == densities.x.spacing) && shortest < longest {
        densities.x.range = Some([shortest, longest]);
    }
    series.push(Series::new("", Stroke::Guide, vec![Point::new(0.0, 0.0), Point::new(longest, 0.0)]));
    let label =
        if with_cycles { Text::formula("affinity *a*(*t*) (*k*_{B})") } else { "log-ratio of the densities".into() };
    let ratios = Chart {
        note: if counted {
            format!("bars: standard errors; only bins with at least {LEAST_COUNT} of each")
        } else {
            String::new()
        },
        x: densities.x.clone(),
        y: Axis::new(label, Spacing::Linear),
        series,
        of_waits: true,
        ..Chart::default()
    };
    Ok(vec![densities, ratios])
}

/// Each edge of the cycles' tables after itself, as far as the user's pairs name it or its reverse.
fn repeats_of_edges(sheets: &[Sheet], asked: &[Pair]) -> Vec<Pair> {
    let of_cycles = sheets.iter().filter(|sheet| sheet.is_of_cycles());
    let edges =
        of_cycles.flat_map(|sheet| sheet.rows.iter().map(|row| canonical(sheet.text_in(row, "edge")).into_owned()));
    edges.map(|edge| [edge.clone(), edge]).filter(|pair| asked.is_empty() || asked.contains(pair)).collect()
}

/// Each chosen pair with its reverse, where the two differ and occur.
fn couples(curves: &[Curve], chosen: &[Pair], reverses: &Reverses) -> Result<Vec<Couple>> {
    let pairs: IndexSet<&Pair> = curves.iter().map(|curve| &curve.pair).collect();
    let labels: IndexSet<&str> = pairs.iter().copied().flatten().map(String::as_str).collect();
    let alphabet = reverses.alphabet(&labels.iter().copied().collect::<Vec<_>>())?;
    let mut couples: Vec<Couple> = Vec::new();
    for &pair in pairs.iter().filter(|pair| chosen.is_empty() || chosen.contains(pair)) {
        let places = pair.each_ref().map(|label| labels.get_index_of(label.as_str()).expect("collected above"));
        let reverse = alphabet.reversed(places).map(|label| alphabet.names[label].clone());
        if reverse != *pair && pairs.contains(&reverse) && !couples.iter().any(|known| known.reverse == *pair) {
            couples.push(Couple { pair: pair.clone(), reverse });
        }
    }
    Ok(couples)
}

/// P(second | first) of a curve's pair: counted, or from the model's table of pairs.
fn probability(curve: &Curve, curves: &[Curve], sheets: &[Sheet]) -> Result<f64> {
    if curve.is_counted() {
        let same_first = curves.iter().filter(|other| other.pair[0] == curve.pair[0] && other.goes_with(curve));
        return Ok(curve.total() / same_first.map(Curve::total).sum::<f64>());
    }
    let mut found = Vec::new();
    for sheet in sheets.iter().filter(|sheet| sheet.has(&["tail_rate"])) {
        for row in sheet.rows.iter().filter(|row| sheet.pair(row).as_ref() == Some(&curve.pair)) {
            if Circumstances::of(sheet, row).agree_with(&curve.circumstances) {
                found.extend(sheet.number_in(row, "probability")?);
            }
        }
    }
    match found.get(curve.copy) {
        Some(&probability) => Ok(probability),
        None => {
            bail!("an exact density beside cycles needs its pairs' probabilities; add the table of itt-exact pairs")
        }
    }
}

fn log_ratio(forward: &Curve, backward: &Curve, offset: f64) -> Series {
    let mut points = Vec::new();
    for (p, q) in forward.samples.iter().zip(&backward.samples).filter(|(p, q)| p.ends == q.ends) {
        let point = Point::new(p.middle(), (p.density / q.density).ln() + offset);
        match p.count.zip(q.count) {
            None => points.push(point),
            Some((n, m)) if n.min(m) >= LEAST_COUNT => {
                let error = (1.0 / n + 1.0 / m).sqrt();
                points.push(Point { limits: Some([point.y - error, point.y + error]), ..point });
            }
            Some(_) => {}
        }
    }
    let subject = names::bracketed(&forward.pair).then(" over ").then(names::bracketed(&backward.pair));
    let stroke = if forward.is_counted() { Stroke::Points } else { Stroke::Line };
    Series::new(subject.then(forward.numbered("")), stroke, points)
        .under(&forward.condition)
        .coloured(names::colour_of_pair(&forward.pair))
}

/// Level lines at the limits that a record sets on its cycles' affinities, or at a model's true ones.
fn affinities(sheet: &Sheet, couples: &[Couple], drawing: &mut Drawing) -> Result<Vec<Series>> {
    let columns: &[(&str, &str, Option<Side>)] = if sheet.is_estimate() {
        &[
            ("affinity_max_lo", "some cycle lies above", Some(Side::Above)),
            ("affinity_min_hi", "some cycle lies below", Some(Side::Below)),
        ]
    } else {
        &[("affinity", "the model's cycles", None)]
    };
    let conditions = sheet.varying_conditions();
    let mut series = Vec::new();
    for row in &sheet.rows {
        let edge = canonical(sheet.text_in(row, "edge"));
        if !couples.iter().any(|couple| couple.pair[0] == edge) {
            continue;
        }
        for &(column, words, side) in columns {
            let Some(affinity) = sheet.number_in(row, column)? else {
                drawing.warn(format!(
                    "{}: some limits on the cycles are empty, and are not drawn; itt-cycles says why",
                    sheet.name
                ));
                continue;
            };
            let subject = if couples.len() > 1 { format!("{words} ({edge})") } else { words.to_owned() };
            let level = Series::new(subject, Stroke::Level(side), vec![Point::new(0.0, affinity)]);
            series.push(level.under(&sheet.describe(row, &conditions)));
        }
    }
    Ok(series)
}
