//! Where a shared gallery is, and how to log in to it.

use std::fmt;
use std::path::PathBuf;

use super::shelf::Shelf;
use super::{GalleryError, Result};

#[derive(Clone, Default, PartialEq)]
pub struct Server {
    /// `nats://host:4222`, or `tls://host:4222` to insist on TLS. `name:password@` or `token@` may precede the host.
    pub url: String,
    /// These two go before any in the URL.
    pub user: Option<String>,
    pub password: Option<String>,
    /// A NATS `.creds` file.
    pub credentials_file: Option<PathBuf>,
    /// The authority that signed the server's certificate, in PEM. With it, TLS is required.
    pub ca_file: Option<PathBuf>,
}

impl Server {
    pub fn new(url: &str) -> Self {
        Self { url: url.into(), ..Self::default() }
    }

    /// The scheme, what precedes the last `@`, and the host with its port. A password may hold any character.
    fn parts(&self) -> (&str, Option<&str>, &str) {
        let url = self.url.trim();
        let is_scheme = |text: &str| text.chars().all(|letter| letter.is_ascii_alphabetic());
        let (scheme, rest) = url.split_once("://").filter(|(scheme, _)| is_scheme(scheme)).unwrap_or(("nats", url));
        let (login, host) = rest.rsplit_once('@').map_or((None, rest), |(login, host)| (Some(login), host));
        (scheme, login, host.trim_end_matches('/'))
    }

    /// The URL in one spelling, without its login. `None` if what is left is no address, and so may be a secret.
    fn address(&self) -> Option<String> {
        let (scheme, _, address) = self.parts();
        let has_port = address.rsplit_once(':').filter(|_| !address.ends_with(']'));
        let (host, port) = has_port.unwrap_or((address, "4222"));
        let is_host = match host.strip_prefix('[').and_then(|host| host.strip_suffix(']')) {
            Some(bracketed) => bracketed.parse::<std::net::Ipv6Addr>().is_ok(),
            None => !host.is_empty() && host.chars().all(|letter| letter.is_alphanumeric() || "._-".contains(letter)),
        };
        let port = port.parse::<u16>().ok()?;
        let scheme = scheme.to_lowercase();
        (is_host && (scheme == "nats" || scheme == "tls")).then(|| format!("{scheme}://{}:{port}", host.to_lowercase()))
    }

    /// The same server, with the URL's login moved into the other fields. A password with no user is a token.
    pub(super) fn resolved(self) -> Result<Self> {
        let url = self.address().ok_or(GalleryError::BadAddress)?;
        let (user, password) = match self.parts().1.map(|login| login.split_once(':').ok_or(login)) {
            Some(Ok((user, password))) => (Some(unescaped(user)), Some(unescaped(password))),
            Some(Err(user)) if self.password.is_some() => (Some(unescaped(user)), None),
            Some(Err(token)) => (None, Some(unescaped(token))),
            None => (None, None),
        };
        let user = self.user.or(user).filter(|user| !user.is_empty());
        Ok(Self { url, user, password: self.password.or(password), ..self })
    }

    #[cfg(feature = "nats")]
    pub(super) fn shelf(self) -> Result<Box<dyn Shelf>> {
        Ok(Box::new(super::nats::Nats::new(self)?))
    }

    #[cfg(not(feature = "nats"))]
    pub(super) fn shelf(self) -> Result<Box<dyn Shelf>> {
        Err(GalleryError::NotBuiltIn)
    }
}

/// Undoes a URL's `%40`. A `%` that starts no such escape stays.
fn unescaped(text: &str) -> String {
    let mut pieces = text.split('%');
    let mut bytes = pieces.next().unwrap_or_default().as_bytes().to_vec();
    for piece in pieces {
        match piece.split_at_checked(2).and_then(|(digits, rest)| Some((u8::from_str_radix(digits, 16).ok()?, rest))) {
            Some((byte, rest)) => bytes.extend([byte].into_iter().chain(rest.bytes())),
            None => bytes.extend([b'%'].into_iter().chain(piece.bytes())),
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

/// The address, never the login.
impl fmt::Display for Server {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.address().as_deref().unwrap_or("(not an address)"))
    }
}

impl fmt::Debug for Server {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Server({self})")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_login_leaves_the_address_and_is_never_shown() {
        for (url, address, user, password) in [
            ("localhost", "nats://localhost:4222", None, None),
            ("TLS://[::1]/", "tls://[::1]:4222", None, None),
            ("nats://horn:s3cret@localhost:1", "nats://localhost:1", Some("horn"), Some("s3cret")),
            ("horn:s3cret/@:%40%z@localhost", "nats://localhost:4222", Some("horn"), Some("s3cret/@:@%z")),
            ("nats://s3cret@localhost", "nats://localhost:4222", None, Some("s3cret")),
        ] {
            assert_eq!(format!("{:?}", Server::new(url)), format!("Server({address})"));
            let server = Server::new(url).resolved().unwrap();
            assert_eq!((&*server.url, server.user.as_deref(), server.password.as_deref()), (address, user, password));
        }
        for url in ["", "http://localhost", "nats://horn:s3cret", "nats://localhost:99999", "nats://a b"] {
            assert_eq!(Server::new(url).resolved(), Err(GalleryError::BadAddress));
            assert!(!Server::new(url).to_string().contains("s3cret"));
        }
    }
}
