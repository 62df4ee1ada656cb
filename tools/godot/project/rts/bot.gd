extends RefCounted
## The computer's player. It depends only on the game, so every peer can run it for one who left.

const Rules := preload("rules.gd")


## Calls [param give] with the agents and the order, for each order of this tick.
static func play(rules: Rules, player: int, give: Callable) -> void:
	var tick := rules.world.get_tick() + 40 * player
	var army := Array(rules.soldiers_of(player))
	var enemies := rules.soldiers_of(1 - player)
	if tick % 200 == 50:
		give.call([], ["build", Rules.HOMES[player] + Vector3(0, 0, 7 * (tick / 200 % 5 - 2))])
	elif tick % 600 == 100:
		give.call(army, ["move", Vector3(4 * player - 2, 2.5, 0)])
	elif tick % 600 == 400 and not enemies.is_empty():
		give.call(army, ["attack", enemies[0]])
	elif tick % 600 == 550:
		for id: int in rules.game.barracks:
			give.call(army, ["raze", id])
