//! Results as JSON, CSV, text, plots and documents.
