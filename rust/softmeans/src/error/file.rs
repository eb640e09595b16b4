//! Why a saved model was refused.

const UNSOUND: &str = "the file is not a softmeans model, or is damaged or cut short";

/// Why a saved model could not be read or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum FileError {
    /// The system refused.
    #[error(transparent)]
    Io(std::io::Error),
    /// It is of another kind, is cut short, or has parts that do not fit together.
    #[error("{UNSOUND} ({reason})")]
    Damaged {
        /// What was found, for a person to read.
        reason: String,
    },
    /// A member of the archive has changed since it was written.
    #[error("{UNSOUND} (the checksum of {member} is wrong)")]
    Checksum {
        /// The member's name.
        member: String,
    },
    /// A later release wrote it.
    #[error(
        "the file is in format {format}, from softmeans {written_by}, but this release reads formats up to \
         {newest_known}; upgrade softmeans"
    )]
    Newer {
        /// The number of its format.
        format: u64,
        /// The release that it names.
        written_by: String,
        /// The newest format that this release reads.
        newest_known: u64,
    },
    /// Reading it would take more memory than is allowed, or free.
    #[error("the file may need {bytes:.0} bytes ({:.1} GB) of memory, more than is allowed or free", bytes / 1e9)]
    TooLarge {
        /// The size, which may exceed any integer's range.
        bytes: f64,
    },
}

#[cfg(feature = "files")]
impl FileError {
    pub(crate) fn damaged(reason: impl std::fmt::Display) -> Self {
        Self::Damaged { reason: reason.to_string() }
    }
}
