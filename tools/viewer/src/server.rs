//! The page and its questions, over HTTP on loopback.

use std::hash::{BuildHasher, RandomState};
use std::net::TcpListener;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use axum::extract::{Query, Request, State};
use axum::http::{HeaderValue, StatusCode, header};
use axum::middleware::{self, Next};
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use axum::{Json, Router};
use lockstride::{AgentId, FloorId};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::studio::{Change, Saving};
use crate::{Colouring, Storey, Studio, overlays, views};

/// A long seek answers this often with where it has got to.
const PATIENCE: Duration = Duration::from_millis(120);

macro_rules! files {
    ($($path:literal $file:literal $kind:literal,)*) => { [$(($path, $kind, include_str!(concat!("../page/", $file))),)*] };
}

const FILES: [(&str, &str, &str); 10] = files! {
    "/" "index.html" "text/html; charset=utf-8",
    "/style.css" "style.css" "text/css",
    "/main.js" "main.js" "text/javascript",
    "/acts.js" "acts.js" "text/javascript",
    "/inspector.js" "inspector.js" "text/javascript",
    "/api.js" "api.js" "text/javascript",
    "/panels.js" "panels.js" "text/javascript",
    "/plots.js" "plots.js" "text/javascript",
    "/stage.js" "stage.js" "text/javascript",
    "/tools.js" "tools.js" "text/javascript",
};

#[derive(Clone)]
struct Shared(Arc<Mutex<Studio>>);

impl Shared {
    fn lock(&self) -> MutexGuard<'_, Studio> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

struct Failure(anyhow::Error);

impl From<anyhow::Error> for Failure {
    fn from(error: anyhow::Error) -> Self {
        Self(error)
    }
}

impl IntoResponse for Failure {
    fn into_response(self) -> Response {
        (StatusCode::BAD_REQUEST, format!("{:#}", self.0)).into_response()
    }
}

type Answer<T = Json<Value>> = Result<T, Failure>;

/// Serves until the process ends.
pub fn serve(listener: TcpListener, studio: Studio) -> anyhow::Result<()> {
    let api = Router::new()
        .route(
            "/api/scene",
            get(|State(shared): State<Shared>| async move { Json(shared.lock().describe()) }),
        )
        .route("/api/frame", get(frame))
        .route("/api/details", get(details))
        .route("/api/timeline", get(timeline))
        .route("/api/change", post(change))
        .route("/api/save", post(save));
    let router = FILES.into_iter().fold(api, |router, (path, kind, text)| {
        router.route(path, get(([(header::CONTENT_TYPE, kind)], text)))
    });
    let router = router
        .layer(middleware::from_fn_with_state((listener.local_addr()?.port(), launch_id()), guard))
        .with_state(Shared(Arc::new(Mutex::new(studio))));
    listener.set_nonblocking(true)?;
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    Ok(runtime.block_on(async {
        axum::serve(tokio::net::TcpListener::from_std(listener)?, router).await
    })?)
}

/// A number that tells this process from one that had its port before.
fn launch_id() -> u64 {
    RandomState::new().hash_one(std::process::id())
}

/// Keeps out other sites' pages, also those under a name that has been pointed at this machine, and pages that an
/// earlier process served.
async fn guard(State((port, launch)): State<(u16, u64)>, request: Request, next: Next) -> Response {
    let (headers, path) = (request.headers(), request.uri().path());
    let value = |name| headers.get(name).map(|value| value.to_str().unwrap_or_default());
    let is_ours = |host: &str| {
        ["127.0.0.1", "localhost"]
            .iter()
            .any(|name| host == format!("{name}:{port}") || (port == 80 && host == *name))
    };
    let is_foreign = !value("host").is_some_and(is_ours)
        || value("origin")
            .is_some_and(|origin| !origin.strip_prefix("http://").is_some_and(is_ours))
        || (path != "/" && matches!(value("sec-fetch-site"), Some("cross-site" | "same-site")));
    if is_foreign {
        return (StatusCode::FORBIDDEN, "only the viewer's own page may ask").into_response();
    }
    if value("lockstride-launch").is_some_and(|it| it.parse() != Ok(launch)) {
        return (StatusCode::CONFLICT, "the program has been started again").into_response();
    }
    let mut response = next.run(request).await;
    response.headers_mut().insert("lockstride-launch", launch.into());
    response.headers_mut().extend(
        [
            (
                header::CONTENT_SECURITY_POLICY,
                "default-src 'self'; img-src data:; frame-ancestors 'none'",
            ),
            (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
            (header::CACHE_CONTROL, "no-store"),
        ]
        .map(|(name, value)| (name, HeaderValue::from_static(value))),
    );
    response
}

#[derive(Deserialize)]
struct FrameQuery {
    side: usize,
    tick: u32,
    colouring: Colouring,
    agent: Option<u32>,
    floor: Option<u32>,
}

async fn frame(State(shared): State<Shared>, Query(query): Query<FrameQuery>) -> Answer<Vec<u8>> {
    let mut studio = shared.lock();
    let (revision, reel) =
        (studio.history.as_ref().map_or(0, |it| it.revision), studio.reel(query.side)?);
    reel.seek(query.tick, Some(Instant::now() + PATIENCE))?;
    let storey = Storey::new(&reel.world, query.floor.map(FloorId));
    Ok(views::frame(reel, &storey, query.colouring, query.agent.map(AgentId), revision))
}

#[derive(Deserialize)]
struct DetailsQuery {
    tick: u32,
    /// Names of overlays, with commas between; and perhaps `ground`.
    parts: String,
    agent: Option<u32>,
    floor: Option<u32>,
}

async fn details(State(shared): State<Shared>, Query(query): Query<DetailsQuery>) -> Answer {
    let (mut studio, agent) = (shared.lock(), query.agent.map(AgentId));
    let reel = studio.reel(0)?;
    reel.seek(query.tick, None)?;
    let (world, mut drawings) = (&reel.world, json!({}));
    let storey = Storey::new(world, query.floor.map(FloorId));
    for name in query.parts.split(',') {
        let drawing = if name == "ground" {
            Some(overlays::ground(world, &storey))
        } else {
            overlays::overlay(world, &storey, name, agent)
        };
        drawing.inspect(|drawing| drawings[name] = json!(drawing));
    }
    let (lists, tick) = (views::lists(world), world.tick());
    let sides =
        studio.reels.iter().map(|(_, reel)| &reel.world).filter(|world| world.tick() == tick);
    let agents = Value::from_iter(sides.map(|world| agent.and_then(|id| views::agent(world, id))));
    let acts = studio.history.as_ref().map(|history| views::acts(history, &studio.reels[0].1));
    Ok(Json(json!({ "drawings": drawings, "lists": lists, "agents": agents, "acts": acts })))
}

async fn timeline(State(shared): State<Shared>) -> Answer {
    Ok(Json(views::timeline(shared.lock().reel(0)?)))
}

#[derive(Deserialize)]
struct ActQuery {
    floor: Option<u32>,
}

async fn change(
    State(shared): State<Shared>,
    Query(query): Query<ActQuery>,
    Json((tick, change)): Json<(u32, Change)>,
) -> Answer {
    Ok(Json(shared.lock().change(tick, query.floor.map(FloorId), change)?))
}

async fn save(State(shared): State<Shared>, Json((tick, saving)): Json<(u32, Saving)>) -> Answer {
    let mut studio = shared.lock();
    studio.reel(0)?.seek(tick, None)?;
    Ok(Json(json!({ "saved": studio.save(saving)? })))
}
