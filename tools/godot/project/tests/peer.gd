extends SceneTree
## One scripted player of the RTS: host|join PORT TICKS LOG [QUIT_AT]. It prints its hash.

const Bot := preload("res://rts/bot.gd")

var main: Node = preload("res://rts/main.tscn").instantiate()
var arguments := OS.get_cmdline_user_args()
var session: LockstrideSession = main.get_node("Session")
var world: LockstrideWorld = main.get_node("World")
var seen := {"orders": [0, 0], "killed": 0, "on_bridge": 0, "left": 0, "joined": 0}


func _initialize() -> void:
	root.add_child(main)
	await main.ready
	Engine.time_scale = 10.0
	session.timeout = 60.0
	session.input_delay = 12
	var lobby := main.get_node("Lobby")
	lobby.port = int(arguments[1])
	if arguments[0] == "host":
		lobby.host("127.0.0.1")
	else:
		lobby.join()
	world.stepped.connect(on_stepped)
	world.agent_removed.connect(func(_agent): seen.killed += 1)
	session.order_received.connect(func(player, _agents, _order): seen.orders[player] += 1)
	session.player_left.connect(func(_player): seen.left += 1)
	session.player_joined.connect(func(_player): seen.joined += 1)
	session.desynced.connect(func(_player, tick): push_error("desync at %d" % tick))
	session.game_loaded.connect(func(_game): world.record(arguments[3]))
	session.state_changed.connect(on_state_changed)
	world.record(arguments[3])
	await has_started()
	session.stop_at(int(arguments[2]))


func has_started() -> void:
	while session.player < 0:
		await process_frame


func on_stepped(tick: int) -> void:
	if session.get_state() == LockstrideSession.State.PLAYING:
		Bot.play(main.get_node("Rules"), session.player, session.send)
	for soldier in world.get_agents() if tick % 50 == 0 else []:
		seen.on_bridge += int(world.get_agent_position(soldier).y > 2.0)
	if arguments.size() > 4 and tick == int(arguments[4]):
		session.state_changed.disconnect(main.get_node("Lobby")._on_state_changed)
		session.leave()
		await create_timer(3.0).timeout
		root.multiplayer.multiplayer_peer.close()
		quit()


func on_state_changed(state: LockstrideSession.State) -> void:
	if state == LockstrideSession.State.FINISHED:
		world.stop_recording()
		seen.merge({"built": main.get_node("Rules").game.built})
		print("%d %s\n%s" % [world.get_tick(), world.get_hash(), JSON.stringify(seen)])
		# The other may still wait for this one's packets.
		await create_timer(10.0).timeout
		quit()
