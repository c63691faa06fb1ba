//! A solver at the far end of a connection, presented as a [`Participant`].

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use prost::Message;
use rensei_input::{Error, Result};
use rensei_output::Folder;
use rensei_participant::{
    Advance, Declaration, Description, Files, Finish, Outcome, Participant, Setup, Start, Totals,
};
use tokio::runtime::{Builder, Runtime};
use tokio::sync::mpsc;
use tokio::time::{Instant, timeout};
use tokio_stream::wrappers::UnboundedReceiverStream;
use tonic::transport::{Channel, Endpoint};
use tonic::{Code, Status, Streaming};

use crate::convert::Twin;
use crate::pieces::{Joiner, LARGEST_MESSAGE, PIECE_BYTES, cut};
use crate::wire::participant_client::ParticipantClient;
use crate::wire::{self, Capability, reply, request};
use crate::{Address, PROTOCOL};

/// How long a live server may take to answer a greeting or a ping.
const PATIENCE: Duration = Duration::from_secs(10);
/// How long a solver may take to wind up a run that has failed.
const LAST_WORDS: Duration = Duration::from_secs(30);

/// One runtime for all connections: whichever call is waiting answers every server's pings.
static RUNTIME: LazyLock<std::io::Result<Runtime>> =
    LazyLock::new(|| Builder::new_current_thread().enable_all().build());

/// What all connections of a run share.
#[derive(Clone, Debug, Default)]
pub struct Dialling {
    /// The token to present.
    pub token: Option<String>,
    /// Once set, no call waits any longer.
    pub abandon: Arc<AtomicBool>,
}

/// The result of one try to connect.
pub enum Attempt {
    /// The solver is there.
    Connected(Box<dyn Participant>),
    /// Nobody answers yet, for this reason.
    Absent(String),
}

/// Tries once to reach the solver at `address`.
pub fn connect(address: &Address, dialling: &Dialling) -> Result<Attempt> {
    let runtime = RUNTIME
        .as_ref()
        .map_err(|cause| Error::run(format!("cannot start networking: {cause}")))?;
    let uri = match address {
        Address::Tcp(address) => format!("http://{address}"),
        Address::Unix(_) => address.to_string(),
    };
    let endpoint = Endpoint::from_shared(uri)
        .map_err(|_| Error::input(format!("`{address}` is not an address")))?;
    let endpoint = endpoint
        .tcp_nodelay(true)
        .initial_stream_window_size(8 << 20)
        .initial_connection_window_size(8 << 20);
    let endpoint = endpoint.max_frame_size(PIECE_BYTES as u32);

    let greeting = async {
        let mut client = ParticipantClient::new(endpoint.connect().await.map_err(unreachable)?);
        let description =
            client.describe(signed(wire::DescribeRequest {}, dialling)?).await?.into_inner();
        // Only now do we know how often the server may be pinged.
        let ping = Duration::try_from_secs_f64(description.ping_seconds)
            .ok()
            .filter(|ping| !ping.is_zero());
        let ping = ping
            .unwrap_or(Duration::from_secs(300))
            .clamp(Duration::from_secs(1), Duration::from_secs(86_400));
        let endpoint =
            endpoint.clone().http2_keep_alive_interval(ping).keep_alive_timeout(PATIENCE);
        Ok::<_, Status>((description, endpoint.connect().await.map_err(unreachable)?))
    };
    let (description, channel) = match runtime.block_on(async { timeout(PATIENCE, greeting).await })
    {
        Ok(Ok(greeted)) => greeted,
        Ok(Err(status)) if status.code() == Code::Unauthenticated => {
            return Err(Error::input(format!(
                "the solver at {address} refuses: {}",
                status.message()
            ))
            .help("give both sides the same token, with `--token-file` or RENSEI_TOKEN"));
        }
        Ok(Err(status)) if status.code() == Code::Unimplemented => {
            return Err(Error::input(format!(
                "the server at {address} is not a Rensei participant"
            )));
        }
        Ok(Err(status)) => return Ok(Attempt::Absent(status.message().to_owned())),
        Err(_) => return Ok(Attempt::Absent("no answer".to_owned())),
    };
    if description.protocol != PROTOCOL {
        let theirs = description.protocol;
        return Err(Error::input(format!(
            "the solver at {address} speaks protocol {theirs}, and this coupler {PROTOCOL}"
        )));
    }
    let dialling = dialling.clone();
    Ok(Attempt::Connected(Box::new(Remote {
        runtime,
        channel,
        dialling,
        description,
        link: Link::Unopened,
        files_ready: false,
    })))
}

fn signed<T>(message: T, dialling: &Dialling) -> Result<tonic::Request<T>, Status> {
    let mut request = tonic::Request::new(message);
    if let Some(token) = &dialling.token {
        let value = format!("Bearer {token}")
            .parse()
            .map_err(|_| Status::unauthenticated("the token is not plain text"))?;
        request.metadata_mut().insert("authorization", value);
    }
    Ok(request)
}

fn unreachable(error: tonic::transport::Error) -> Status {
    Status::unavailable(root_cause(&error))
}

fn root_cause(error: &dyn std::error::Error) -> String {
    error.source().map_or_else(|| error.to_string(), root_cause)
}

fn lost(status: Status) -> Error {
    let Some(cause) = std::error::Error::source(&status).map(root_cause) else {
        return Error::run(format!("the solver ended the call: {}", status.message()));
    };
    // An unanswered ping and a closed socket can both arrive here as a broken pipe.
    Error::run(format!("the solver has stopped answering ({cause})"))
        .help("it has died or is frozen, or the network to it is down; see its log")
}

enum Link {
    Unopened,
    Open(mpsc::UnboundedSender<wire::Request>, Box<Streaming<wire::Reply>>),
    Broken,
}

struct Remote {
    runtime: &'static Runtime,
    channel: Channel,
    dialling: Dialling,
    description: wire::Description,
    link: Link,
    files_ready: bool,
}

impl Remote {
    fn can(&self, capability: Capability) -> bool {
        self.description.capabilities().any(|offered| offered == capability)
    }

    fn pieces(&self, request: wire::Request) -> Result<Vec<wire::Request>> {
        /// Room for what wraps a piece's data.
        const WRAPPING: usize = 32;
        let largest = match self.description.max_message_bytes as usize {
            0 => 4 << 20,
            stated => stated.max(2 * WRAPPING),
        };
        if self.can(Capability::Pieces) {
            return Ok(cut(request, PIECE_BYTES.min(largest - WRAPPING)));
        }
        match request.encoded_len() {
            length if length <= largest => Ok(vec![request]),
            length => Err(Error::run(format!(
                "a request has {length} bytes, but the solver takes only {largest}"
            ))
            .help("raise its `max_message_bytes`, or let it take pieces")),
        }
    }

    /// Sends a request and waits for its reply.
    fn call(&mut self, kind: request::Kind) -> Result<reply::Kind> {
        let is_farewell = matches!(&kind, request::Kind::Finish(finish) if finish.status() == wire::Status::Failed);
        let deadline = is_farewell.then(|| Instant::now() + LAST_WORDS);
        let pieces = self.pieces(wire::Request { kind: Some(kind) })?;
        let abandon = self.dialling.abandon.clone();
        let given_up = async {
            while !abandon.load(Ordering::Relaxed)
                && deadline.is_none_or(|deadline| Instant::now() < deadline)
            {
                tokio::time::sleep(Duration::from_millis(100)).await;
            }
        };
        let reply = self.runtime.block_on(async {
            tokio::select! {
                biased;
                reply = self.exchange(pieces) => reply,
                () = given_up => Err(Error::run("the solver did not reply in time")),
            }
        });
        match reply?.kind {
            Some(reply::Kind::Failure(failure)) => Err(failure.into()),
            kind => kind.ok_or_else(|| Error::run("the solver sent an empty reply")),
        }
    }

    /// Leaves the link broken unless a whole reply arrives.
    async fn exchange(&mut self, pieces: Vec<wire::Request>) -> Result<wire::Reply> {
        // If sending fails the stream is gone, and reading from it will say why.
        let send = |sender: &mpsc::UnboundedSender<_>| {
            pieces.into_iter().for_each(|piece| drop(sender.send(piece)))
        };
        let (sender, mut replies) = match std::mem::replace(&mut self.link, Link::Broken) {
            Link::Broken => return Err(Error::run("the connection to the solver is gone")),
            Link::Open(sender, replies) => {
                send(&sender);
                (sender, replies)
            }
            Link::Unopened => {
                // Some servers send no headers before their first reply, so the request goes first.
                let (sender, receiver) = mpsc::unbounded_channel();
                send(&sender);
                let mut client = ParticipantClient::new(self.channel.clone())
                    .max_decoding_message_size(LARGEST_MESSAGE);
                let requests =
                    signed(UnboundedReceiverStream::new(receiver), &self.dialling).map_err(lost)?;
                (sender, Box::new(client.couple(requests).await.map_err(lost)?.into_inner()))
            }
        };
        let mut joiner = Joiner::default();
        loop {
            let arrival = replies.message().await.map_err(lost)?;
            let arrival =
                arrival.ok_or_else(|| Error::run("the solver hung up without a reply"))?;
            if let Some(reply) = joiner.add(arrival)? {
                self.link = Link::Open(sender, replies);
                return Ok(reply);
            }
        }
    }

    fn outcome(&mut self, request: request::Kind) -> Result<Outcome> {
        match self.call(request)? {
            reply::Kind::Outcome(outcome) => {
                self.files_ready |= outcome.files_ready;
                Twin::from_wire(outcome)
            }
            reply::Kind::Rejection(wire::Rejection { reason, shorter_window }) => {
                Err(Error::run(format!("it rejected the window: {reason}"))
                    .help(format!("set `window = {shorter_window:e}` or less under `[time]`")))
            }
            _ => Err(unexpected("Outcome")),
        }
    }
}

fn unexpected(wanted: &str) -> Error {
    Error::run(format!("the solver broke the contract: its reply should have been `{wanted}`"))
}

impl Participant for Remote {
    fn describe(&self) -> Description {
        Description {
            solver: self.description.solver.clone(),
            version: self.description.version.clone(),
        }
    }

    fn initialize(&mut self, setup: &Setup, files: &mut dyn Files) -> Result<Declaration> {
        let mut request = request::Kind::Initialize(setup.to_wire());
        loop {
            request = match self.call(request)? {
                reply::Kind::Declaration(declaration) => return Twin::from_wire(declaration),
                reply::Kind::NeedFile(wire::NeedFile { name }) => {
                    request::Kind::File(match files.read(&name) {
                        Ok(data) => wire::File { name, data, failure: None },
                        Err(error) => {
                            wire::File { name, data: Vec::new(), failure: Some((&error).into()) }
                        }
                    })
                }
                _ => return Err(unexpected("Declaration")),
            };
        }
    }

    fn start(&mut self, start: &Start) -> Result<Outcome> {
        self.outcome(request::Kind::Start(start.to_wire()))
    }

    fn advance(&mut self, advance: &Advance) -> Result<Outcome> {
        self.outcome(request::Kind::Advance(advance.to_wire()))
    }

    fn finish(&mut self, finish: Finish) -> Result<Totals> {
        self.files_ready = true;
        match self.call(request::Kind::Finish(finish.to_wire()))? {
            reply::Kind::Totals(totals) => Twin::from_wire(totals),
            _ => Err(unexpected("Totals")),
        }
    }

    fn fetch(&mut self, folder: &Folder) -> Result<()> {
        while self.files_ready && self.can(Capability::Fetch) {
            let reply::Kind::Fetched(fetched) = self.call(request::Kind::Fetch(wire::Fetch {}))?
            else {
                return Err(unexpected("Fetched"));
            };
            self.files_ready = fetched.more && !fetched.files.is_empty();
            for file in fetched.files {
                folder.write(&file.name, |out| out.write_all(&file.data))?;
            }
        }
        Ok(())
    }
}
