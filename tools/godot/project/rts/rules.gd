extends Node
## The game. All of this runs alike on every peer, so it uses whole numbers and no clock.

signal won(player: int)

const Bot := preload("bot.gd")
const TEAMS: Array[String] = ["blue", "red"]
const HOMES: Array[Vector3] = [Vector3(-22, 0, 0), Vector3(22, 0, 0)]
## The corners of a barracks. Its door is on the south side.
const PLAN: Array[Vector3] = [
	Vector3(-1.5, 0, -1.5), Vector3(1.5, 0, -1.5), Vector3(1.5, 0, 1.5), Vector3(-1.5, 0, 1.5)
]
const PRICE := 100
const SOLDIER_WOUNDS := 12
const BARRACKS_WOUNDS := 150

@export var world: LockstrideWorld3D
@export var session: LockstrideSession

## All that is not in the world: a peer that joins gets it, and the hash covers it.
var game := {"gold": [PRICE, PRICE], "wounds": {}, "barracks": {}, "built": 0, "bots": []}


func _ready() -> void:
	world.stepped.connect(_on_stepped)
	session.order_received.connect(obey)
	session.player_left.connect(func(player: int) -> void: game.bots.append(player))
	session.player_joined.connect(func(player: int) -> void: game.bots.erase(player))
	session.save_game = func() -> Dictionary: return game
	session.game_loaded.connect(func(loaded: Dictionary) -> void: game = loaded)


## Each team's profile is on a layer of its own.
func soldiers_of(player: int) -> PackedInt32Array:
	return world.get_agents(1 << player)


## A peer can send anything, so an order is checked here.
func obey(player: int, agents: PackedInt32Array, order: Variant) -> void:
	var own := Array(soldiers_of(player)).filter(agents.has)
	match order:
		["move", var to] when to is Vector3:
			world.move(own, to)
		["attack", var enemy] when enemy is int and enemy in soldiers_of(1 - player):
			world.approach(own, enemy, 0.4)
		["raze", var id] when id in game.barracks and game.barracks[id].player != player:
			world.approach_obstacle(own, id, 0.4)
		["build", var at] when at is Vector3 and game.gold[player] >= PRICE and _has_room(at):
			game.gold[player] -= PRICE
			_build(player, at.round() * Vector3(1, 0, 1))


func _has_room(at: Vector3) -> bool:
	var is_apart := func(other: Dictionary) -> bool: return at.distance_squared_to(other.at) > 36
	return absf(at.x) > 12 and world.is_walkable(at) and game.barracks.values().all(is_apart)


func _build(player: int, at: Vector3) -> void:
	game.built += 1
	game.barracks[game.built] = {"player": player, "at": at, "wounds": 0}
	world.add_obstacle(game.built, PLAN.map(func(corner: Vector3) -> Vector3: return at + corner))


func _on_stepped(tick: int) -> void:
	for player in 2:
		if tick == 1:
			_build(player, HOMES[player])
			world.spawn(HOMES[player] * 0.7, 20, TEAMS[player])
		if tick % 10 == 0:
			game.gold[player] += 2
			_fight(player)
		if player in game.bots:
			Bot.play(
				self, player, func(agents: Array, order: Array) -> void: obey(player, agents, order)
			)
	if tick % 90 == 0:
		for barracks: Dictionary in game.barracks.values():
			world.spawn(barracks.at + Vector3(0, 0, 2.5), 1, TEAMS[barracks.player])
	world.mix(var_to_bytes(game))


## Soldiers in range strike, and those at rest go for an enemy nearby.
func _fight(player: int) -> void:
	var nearest := world.get_nearest_to_each(1 << player, 6.0, 1 << (1 - player))
	for soldier in soldiers_of(player):
		var state := world.get_agent_state(soldier)
		var enemy := world.get_agent_target(soldier)
		var building := world.get_agent_target_obstacle(soldier)
		if state == world.STATE_ARRIVED and enemy >= 0:
			_wound(enemy)
		elif state == world.STATE_ARRIVED and building in game.barracks:
			_batter(building, player)
		elif state != world.STATE_MOVING and soldier in nearest:
			world.approach([soldier], nearest[soldier], 0.4)


func _wound(soldier: int) -> void:
	game.wounds[soldier] = game.wounds.get(soldier, 0) + 1
	if game.wounds[soldier] == SOLDIER_WOUNDS:
		game.wounds.erase(soldier)
		world.remove([soldier])


func _batter(id: int, player: int) -> void:
	game.barracks[id].wounds += 1
	if game.barracks[id].wounds == BARRACKS_WOUNDS:
		game.barracks.erase(id)
		world.remove_obstacle(id)
		if game.barracks.values().all(func(it: Dictionary) -> bool: return it.player == player):
			won.emit(player)
