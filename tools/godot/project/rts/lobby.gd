extends Control
## Connects two players, or starts a game against the computer.

const Rules := preload("rules.gd")

@export var rules: Rules
@export var address: LineEdit
@export var banner: Label
@export var port := 7777


func _ready() -> void:
	multiplayer.peer_connected.connect(_on_peer_connected)
	multiplayer.connection_failed.connect(_announce.bind("Nobody hosts a game there."))
	rules.session.failed.connect(_announce)
	rules.session.desynced.connect(
		func(_who: int, tick: int) -> void: _announce("Desync: %d" % tick)
	)
	rules.won.connect(func(player: int) -> void: _announce("%s has won." % Rules.TEAMS[player]))
	rules.session.state_changed.connect(_on_state_changed)


func play_alone() -> void:
	rules.game.bots = [1]
	rules.session.start([multiplayer.get_unique_id()])
	hide()


func host(interface := "*") -> void:
	var peer := ENetMultiplayerPeer.new()
	peer.set_bind_ip(interface)
	_use(peer, peer.create_server(port, 1))


func join() -> void:
	var peer := ENetMultiplayerPeer.new()
	_use(peer, peer.create_client(address.text, port))


func _use(peer: MultiplayerPeer, error: Error) -> void:
	_announce("Waiting for the other player." if error == OK else error_string(error))
	if error == OK:
		multiplayer.multiplayer_peer = peer
		hide()


## The host is the first player. One who comes back has a new id, and joins the game under way.
func _on_peer_connected(id: int) -> void:
	var peers: PackedInt32Array = [1, maxi(id, multiplayer.get_unique_id())]
	if rules.session.player < 0:
		rules.session.start(peers)
	rules.session.peers = peers
	_announce("")


func _on_state_changed(state: LockstrideSession.State) -> void:
	if state == LockstrideSession.State.OUT:
		rules.session.rejoin()


func _announce(text: String) -> void:
	banner.text = text
