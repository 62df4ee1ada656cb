@tool
class_name LockstrideSession
extends Node
## Plays a world on several machines in lockstep, over this node's [member Node.multiplayer].
##
## A player's input goes to [method send]. Every peer gets it as [signal order_received] before the
## same tick, checks it, and gives the commands. Give commands only from that signal and the
## world's own, which run alike on every peer. The node needs the same path on all.

## An order, to be checked and obeyed. [param agents] may come in another order than was sent.
signal order_received(player: int, agents: PackedInt32Array, data: Variant)
## A player is gone, from the same tick on every peer. An AI can take over.
signal player_left(player: int)
## A player who had left is back, likewise.
signal player_joined(player: int)
## The start has waited a whole [member timeout] for these. See [method start_without_missing].
signal players_missing(players: PackedInt32Array)
## A player's hashes differ from this peer's, in the second up to [param tick].
signal desynced(player: int, tick: int)
## This peer has joined a game under way. [param game] is what another's [member save_game] gave.
signal game_loaded(game: Variant)
## [method get_state] gives something else.
signal state_changed(state: State)
## The session has ended: a peer has other rules or another level, say.
signal failed(cause: String)

enum State {
	WAITING,  ## The match has not started.
	PLAYING,  ## This player's orders count.
	REGROUPING,  ## The players are agreeing on who plays.
	JOINING,  ## This player is catching up.
	WATCHING,  ## This spectator follows the match.
	OUT,  ## This player has left, or was left behind. It can [method rejoin].
	KICKED,  ## This player is out for good.
	FINISHED,  ## The tick of [method stop_at] has been reached, and compared with everybody's.
}

## The world that it steps.
@export var world: LockstrideWorld:
	set(value):
		world = value
		update_configuration_warnings()
## The ticks between sending an order and getting it. It should cover a packet's way.
@export_range(0, 56) var input_delay := 4
## How long a player may be silent before the others go on without it.
@export_range(1.0, 600.0, 0.5, "suffix:s") var timeout := 5.0

## Returns the game's own state, for a peer that joins. That may hold no [Object].
var save_game := func() -> Variant: return null
## The multiplayer id of each player, and then of each spectator. Change an entry when that player
## connects again.
var peers: PackedInt32Array = []
## This peer's index in [member peers], or -1.
var player := -1

var _match: LockstrideMatch
## Handlers run inside the match, so their calls to it wait for the next tick.
var _calls: Array[Callable] = []
var _state := State.WAITING
var _pings: PackedFloat64Array = []
var _clock := 0.0
var _is_stalled := false


func _process(delta: float) -> void:
	if _match == null:
		return
	_clock = minf(_clock + delta * world.get_ticks_per_second(), LockstrideWorld.MOST_STEPS)
	while _clock >= 1.0 and _match != null:
		_clock -= 1.0
		_tick()
	world.interpolation = 1.0 if _is_stalled else _clock


func _get_configuration_warnings() -> PackedStringArray:
	return ["Choose the World that this session steps."] if world == null else []


## Starts from the world as it is, or joins the others if they are playing. [param ids] become
## [member peers], and must be in the same order on all. The last [param spectators] only watch.
func start(ids: PackedInt32Array, spectators := 0) -> Error:
	var own := ids.find(multiplayer.get_unique_id())
	if world == null or own < 0:
		push_error("Lockstride: a session needs a world, and this peer's id among the players")
		return ERR_INVALID_PARAMETER
	stop()
	peers = ids
	player = own
	_match = LockstrideMatch.create(world, self, ids.size() - spectators, own, input_delay, timeout)
	return FAILED if _match == null else OK


## Ends the session at once. The world can then be stepped alone.
func stop() -> void:
	_match = null
	_calls.clear()
	_state = State.WAITING


## Sends an order to every peer, this one included. [param data] may hold no [Object].
func send(agents: PackedInt32Array, data: Variant) -> void:
	_later("send", [agents.duplicate(), var_to_bytes(data)])


## What this peer is doing.
func get_state() -> State:
	return _state


## The round trip to a player in seconds, or -1 if it has not been heard.
func get_ping(other: int) -> float:
	return _pings[other] if other >= 0 and other < _pings.size() else -1.0


## Starts with the players who are there. The others can join later.
func start_without_missing() -> void:
	_later("start_without_missing")


## Puts a player out for good.
func kick(other: int) -> void:
	_later("kick", [other])


## Leaves, so that the others need not wait for the timeout. Stay connected for a moment.
func leave() -> void:
	_later("leave")


## Joins the others again after [constant OUT].
func rejoin() -> void:
	_later("rejoin")


## Takes no step after [param tick]. Every peer must name the same, a second or more ahead.
func stop_at(tick: int) -> void:
	_later("stop_at", [tick])


func _later(method: String, arguments := []) -> void:
	if _match == null:
		push_error("Lockstride: %s() needs a session that has started" % method)
	else:
		_calls.append(Callable(_match, method).bindv(arguments))


func _tick() -> void:
	# A handler may call stop().
	var running := _match
	var before := world.get_tick()
	for waiting in _calls:
		waiting.call()
	_calls.clear()
	var error := running.advance()
	_is_stalled = world.get_tick() == before
	var connected := multiplayer.get_peers()
	for packet: Array in running.take_packets():
		if packet[0] < peers.size() and peers[packet[0]] in connected:
			_receive.rpc_id(peers[packet[0]], packet[1])
	_pings = range(peers.size()).map(running.get_ping)
	if error != OK:
		stop()
		failed.emit(world.get_last_error())
	elif running == _match and running.get_state() != _state:
		_state = running.get_state() as State
		state_changed.emit(_state)


@rpc("any_peer", "unreliable")
func _receive(packet: PackedByteArray) -> void:
	if _match != null:
		_match.receive(peers.find(multiplayer.get_remote_sender_id()), packet)


func _on_order(sender: int, agents: PackedInt32Array, data: PackedByteArray) -> void:
	order_received.emit(sender, agents, bytes_to_var(data))


func _save_game() -> PackedByteArray:
	return var_to_bytes(save_game.call())


func _load_game(game: PackedByteArray) -> void:
	game_loaded.emit(bytes_to_var(game))
