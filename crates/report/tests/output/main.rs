//! Every kind of output, from results that are written down in closed form.

mod data;
mod documents;
mod figures;
mod samples;
mod summaries;
