//! The opportunities that each origin reaches, summed search by search.

use std::sync::Arc;
use std::time::Duration;

use stoop_model::text::duration;
use stoop_model::time::Direction;

use super::decay::Decay;
use super::job::Matrix;
use super::searches::{Found, Searches};
use crate::error::{Error, Result};
use crate::request::{Place, Query};
use crate::tools::frame::{Column, Frame, Labels};
use crate::tools::summary::Summary;

/// What the sums of one origin are for. They go by kind of opportunity, then by percentile, and then by cut-off.
struct Measures<'a> {
    opportunities: &'a [(String, Vec<Option<f64>>)],
    percents: &'a [u8],
    cutoffs: &'a [Duration],
    decay: Decay,
}

impl Measures<'_> {
    /// How many weights a pair has.
    fn weights(&self) -> usize {
        self.percents.len() * self.cutoffs.len()
    }

    /// Tells `each` the other point and the weights of every pair that counts.
    fn weigh(&self, found: &Found, mut each: impl FnMut(usize, &[f64])) {
        let mut weights = Vec::new();
        for (target, times, index) in found.targets() {
            weights.clear();
            for &percent in self.percents {
                let time = times.seconds(index, percent);
                let weight = |cutoff: &Duration| {
                    time.map_or(0.0, |time| self.decay.weight(time.into(), cutoff.as_secs_f64()))
                };
                weights.extend(self.cutoffs.iter().map(weight));
            }
            if weights.iter().any(|&weight| weight > 0.0) {
                each(target, &weights);
            }
        }
    }

    fn add(&self, sums: &mut [f64], destination: usize, weights: &[f64]) {
        for (sums, (_, counts)) in sums.chunks_mut(weights.len()).zip(self.opportunities) {
            let count = counts[destination].unwrap_or(0.0);
            sums.iter_mut().zip(weights).for_each(|(sum, weight)| *sum += weight * count);
        }
    }

    fn frame(&self, origins: &Arc<Labels>, sums: Vec<f64>) -> Frame {
        let (kinds, percents, cutoffs) =
            (self.opportunities.len(), self.percents.len(), self.cutoffs.len());
        // The index of each row among `len` things, each of which stands for `run` rows on end.
        let indexes = |run: usize, len: usize| (0..sums.len()).map(move |row| row / run % len);
        let labelled = |labels: &Arc<Labels>, run| {
            Column::labelled(
                labels,
                indexes(run, labels.texts.len()).map(|index| index as u32).collect(),
            )
        };
        let names = self.opportunities.iter().map(|(name, _)| name.clone()).collect();
        let percentiles = indexes(cutoffs, percents).map(|index| Some(self.percents[index].into()));
        let minutes = indexes(1, cutoffs).map(|index| self.cutoffs[index].as_secs_f64() / 60.0);
        Frame::new([
            ("id", labelled(origins, kinds * self.weights())),
            (
                "opportunity",
                labelled(&Arc::new(Labels { texts: names, integers: None }), self.weights()),
            ),
            ("percentile", Column::Integers(percentiles.collect())),
            ("cutoff", Column::Numbers(minutes.collect())),
            ("accessibility", Column::Numbers(sums)),
        ])
    }
}

impl Matrix<'_> {
    /// Sums, for each origin, the [opportunities](crate::Points::opportunities) of the destinations, each weighted by
    /// the `decay` of its travel time. It never holds the matrix, and searches no further than the decay reaches.
    ///
    /// The frame has a row for each origin, kind of opportunity, percentile and cut-off, with the columns `id`,
    /// `opportunity`, `percentile`, `cutoff` in minutes, and `accessibility`.
    ///
    /// # Errors
    ///
    /// Fails as [`Self::frames`] does, without opportunities or cut-offs, and on a cut-off of 0 or beyond the
    /// network's longest journey.
    pub fn accessibility(
        &self,
        query: impl Fn(Place) -> Query + Sync,
        cutoffs: &[Duration],
        decay: Decay,
    ) -> Result<(Frame, Summary)> {
        let (opportunities, limit) =
            (&self.destinations.opportunities, self.network.data().manifest.settings.max_duration);
        let longest = Duration::from_secs(limit as u64);
        if opportunities.is_empty() || cutoffs.is_empty() {
            return Err(Error::invalid("accessibility needs a kind of opportunity and a cut-off"));
        }
        if cutoffs.iter().any(|cutoff| cutoff.is_zero() || *cutoff > longest) {
            return Err(Error::invalid(format!(
                "a cut-off must be over 0 and at most {}, the network's longest journey",
                duration(limit)
            )));
        }
        let blanks = Vec::from_iter(self.destinations.blanks());
        blanks.iter().for_each(|blank| self.progress.say(format_args!("warning: {blank}")));

        let horizon = cutoffs
            .iter()
            .max()
            .and_then(|&cutoff| decay.horizon(cutoff))
            .filter(|&time| time < longest);
        let searches = Searches::new(self, |place| {
            let query = query(place);
            Query { max_duration: query.max_duration.into_iter().chain(horizon).min(), ..query }
        });
        let measures = Measures { opportunities, percents: self.percents(), cutoffs, decay };
        let per_origin = opportunities.len() * measures.weights();
        let mut sums = vec![0.0; per_origin * self.origins.places.len()];
        let mut summary = match searches.direction {
            Direction::Forward => {
                let work = |found: &Found| {
                    let mut own = vec![0.0; per_origin];
                    measures.weigh(found, |destination, weights| {
                        measures.add(&mut own, destination, weights)
                    });
                    (found.source, own)
                };
                searches.run(&[], work, |(origin, own)| {
                    sums[origin * per_origin..][..per_origin].copy_from_slice(&own);
                    Ok(())
                })
            }
            Direction::Backward => {
                let work = |found: &Found| {
                    let (mut origins, mut all) = (Vec::new(), Vec::new());
                    measures.weigh(found, |origin, weights| {
                        origins.push(origin);
                        all.extend_from_slice(weights);
                    });
                    (found.source, origins, all)
                };
                searches.run(&[], work, |(destination, origins, all)| {
                    for (origin, weights) in origins.into_iter().zip(all.chunks(measures.weights()))
                    {
                        measures.add(
                            &mut sums[origin * per_origin..][..per_origin],
                            destination,
                            weights,
                        );
                    }
                    Ok(())
                })
            }
        }?;
        summary.notes.splice(..0, blanks);
        Ok((measures.frame(&self.origins.ids, sums), summary))
    }
}
