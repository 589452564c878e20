//! What can go wrong in a gallery. No message holds a password.

use uncoil_music::files::FileError;
use uncoil_music::take::TakeError;

use super::{MAX_TAKE_BYTES, MAX_TAKE_MINUTES, TakeId};

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum GalleryError {
    #[error(transparent)]
    File(#[from] FileError),
    #[error("\"{0}\" is not a take's ID; copy one from the gallery's list")]
    BadId(String),
    #[error("the gallery has no take {0}; it may have been deleted, so list the gallery again")]
    NotFound(TakeId),
    #[error("take {0} is another player's; you can delete only your own")]
    NotYours(TakeId),
    #[error("take {id}: {cause}")]
    BadTake { id: TakeId, cause: TakeError },
    #[error("take {0} has changed since it was published; ask its player to publish it again")]
    Altered(TakeId),
    #[error("the take is beyond the gallery's limits of {MAX_TAKE_MINUTES} minutes and {} KiB; choose a shorter one", MAX_TAKE_BYTES >> 10)]
    TooLarge,
    #[error("the gallery's server address cannot be read; write it like nats://name:password@host:4222")]
    BadAddress,
    #[error("{server} cannot be reached; check the network and the address, and that nats-server is running")]
    Unreachable { server: String },
    #[error("{server} refused the login; check the user name and the password, or the credentials file")]
    Login { server: String },
    #[error("no secure connection could be made to {server} ({cause}); check its certificate and the CA file")]
    Tls { server: String, cause: String },
    #[error("{server} does not let this login do that; play under the name that its owner gave you, or ask them")]
    NotAllowed { server: String },
    #[error("{server} could not do that ({cause}); check that it runs with -js and has room")]
    Refused { server: String, cause: String },
    #[error("the gallery could not start its work ({0}); close other programs and try again")]
    NoThread(String),
    #[error("live playing needs a gallery server; name one, such as nats://host:4222")]
    NeedsServer,
    #[error("this build of Uncoil has no shared gallery; build it with the nats feature")]
    NotBuiltIn,
}
